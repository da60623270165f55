CREATE TABLE orders (
    id        integer PRIMARY KEY,
    customer  text NOT NULL,
    country   text NOT NULL,
    status    text NOT NULL DEFAULT 'new',
    total     numeric(10, 2) NOT NULL,
    note      text DEFAULT 'none',
    placed_at timestamptz NOT NULL
);

-- A delete then carries the whole row, and lands in the same directory as the row's other changes.
ALTER TABLE orders REPLICA IDENTITY FULL;

CREATE FUNCTION sample_orders(first integer, last integer)
    RETURNS TABLE (id integer, customer text, country text, status text, total numeric, note text, placed_at timestamptz)
    LANGUAGE sql AS $$
    SELECT n,
           (ARRAY ['Ada', 'Björn', 'Chloé', 'Dai', 'Émile'])[1 + n % 5],
           (ARRAY ['DE', 'FR', 'JP'])[1 + n % 3],
           'new',
           (500 + n * 7919 % 20000) / 100.0,
           CASE WHEN n % 4 = 0 THEN 'gift' END,
           now() - (2000 - n) * interval '43.210987 seconds'
    FROM generate_series(first, last) AS n
$$;
