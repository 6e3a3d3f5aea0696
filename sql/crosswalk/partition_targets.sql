-- The zones whose bounding box meets a rectangle.
select
    geoid,
    st_asbinary(geom) as wkb
from tractwise_store.shapes
where layer = :layer and east >= :west and west <= :east and north >= :south and south <= :north
