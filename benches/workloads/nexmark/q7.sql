SELECT ends, auction, bidder, price
FROM bid JOIN (SELECT time // 10000 * 10000 + 9999 AS ends, max(price) AS best FROM bid GROUP BY ALL)
ON price = best AND time // 10000 = ends // 10000
