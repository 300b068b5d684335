SELECT DISTINCT time, category, sum(price) OVER so_far // count(*) OVER so_far
FROM won WINDOW so_far AS (PARTITION BY category ORDER BY time)
