-- The rows of kind permit that have a year.
select cast(load_id as bigint) * 4294967296 + position as site_id, *
from tractwise_store.sites
where kind = 'permit' and year is not null
