SELECT (time // 2000 + hop) * 2000 + 1999 AS ends, auction, count(*) AS bids
FROM bid, range(5) AS hops(hop) WHERE ends <= $LAST GROUP BY ends, auction
QUALIFY bids = max(bids) OVER (PARTITION BY ends)
