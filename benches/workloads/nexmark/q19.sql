SELECT DISTINCT a.ends, a.id, b.bidder, b.price
FROM auction a JOIN bid b ON b.auction = a.id AND b.time <= a.ends WHERE a.ends <= $LAST
QUALIFY dense_rank() OVER (PARTITION BY a.id ORDER BY b.price DESC) <= 10
