SELECT $LAST, auction, bidder, price FROM bid
QUALIFY time = max(time) OVER (PARTITION BY auction, bidder)
