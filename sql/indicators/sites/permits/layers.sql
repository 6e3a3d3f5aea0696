-- The layers that permits can be counted in, from records or the survey. One row per layer and layer read.
with holders as (
    select
        layer,
        count(longitude) > 0 as has_points
    from tractwise_store.sites
    where kind = 'permit'
    group by layer
),

reached as (
    select layers.layer
    from tractwise_store.layers
    inner join holders on layers.layer = holders.layer or (holders.has_points and layers.shape = 'polygon')
    union
    select crosswalks.target_layer as layer
    from tractwise_store.crosswalks
    inner join holders on crosswalks.source_layer = holders.layer
    where crosswalks.crosswalk = 'default'
),

surveyed as (
    select layer from tractwise_store.series
    where dataset = 'permits' and variable = 'units_3_4'
)

select
    reached.layer,
    holders.layer as reads
from reached
cross join holders
where reached.layer is distinct from cast(:zoning_layer as text)
union
select
    layer,
    layer as reads
from surveyed
union
select
    crosswalks.target_layer as layer,
    surveyed.layer as reads
from tractwise_store.crosswalks
inner join surveyed on crosswalks.source_layer = surveyed.layer
where crosswalks.crosswalk = 'default'
