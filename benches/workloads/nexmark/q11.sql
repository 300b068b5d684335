WITH marked AS (
    SELECT bidder, time, time - lag(time, 1, -10001) OVER (PARTITION BY bidder ORDER BY time) > 10000 AS starts FROM bid
), numbered AS (
    SELECT bidder, time, sum(starts::INT) OVER (PARTITION BY bidder ORDER BY time) AS session FROM marked
)
SELECT max(time) + 10001 AS ends, bidder, count(*) FROM numbered GROUP BY bidder, session HAVING ends <= $LAST
