-- The series that hold a value under an id about to be respelled. One row per series.
select distinct observations.series_id
from tractwise_store.observations
inner join spellings on observations.geoid = spellings.old_geoid
inner join tractwise_store.series on observations.series_id = series.series_id
where series.layer = :layer
