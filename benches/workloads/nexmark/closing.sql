CREATE VIEW won AS
SELECT a.ends AS time, a.id, a.seller, a.category, max(b.price) AS price
FROM auction a JOIN bid b ON b.auction = a.id AND b.time <= a.ends
WHERE a.ends <= $LAST GROUP BY ALL;
