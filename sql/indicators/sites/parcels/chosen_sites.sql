-- The rows of kind parcel that have a year.
select cast(load_id as bigint) * 4294967296 + position as site_id, *
from tractwise_store.sites
where kind = 'parcel' and year is not null
