-- Each source zone given whole to the zone that its id begins with. One row per source zone.
select
    source_geoid,
    left(source_geoid, :digits) as target_geoid,
    cast(1 as double precision) as weight,
    1 / cast(count(*) over (partition by left(source_geoid, :digits)) as double precision) as target_share
from listed_sources
