SELECT DISTINCT p.time // 10000 * 10000 + 9999, p.id, p.name
FROM person p JOIN auction a ON a.seller = p.id AND a.time // 10000 = p.time // 10000
