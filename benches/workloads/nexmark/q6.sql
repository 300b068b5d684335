SELECT DISTINCT time, seller, sum(price) OVER recent // count(*) OVER recent
FROM (SELECT *, dense_rank() OVER (PARTITION BY seller ORDER BY time) AS closing FROM won)
WINDOW recent AS (PARTITION BY seller ORDER BY closing RANGE 9 PRECEDING)
