-- Loads of these sources whose content has since been loaded anew. One row per load.
with versions as (
    select
        load_id,
        content_hash,
        first_value(content_hash) over (partition by source order by load_id desc) as latest_hash
    from tractwise_store.loads
    where layer = :layer and source = any(:sources)
)

select load_id from versions
where content_hash != latest_hash
