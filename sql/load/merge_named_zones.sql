-- Before zones known by name take the id of another zone: they leave the list of zones,
-- and where both hold a value of one series, the one loaded by id stays.
delete from tractwise_store.shapeless_zones
where layer = :layer and geoid in (select spellings.old_geoid from spellings);

delete from tractwise_store.observations
using spellings, tractwise_store.series, tractwise_store.observations as by_id
where
    observations.geoid = spellings.old_geoid
    and observations.series_id = series.series_id
    and series.layer = :layer
    and observations.series_id = by_id.series_id
    and spellings.new_geoid = by_id.geoid;
