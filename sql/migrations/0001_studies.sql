-- The latest result of each study. result, notes and table_names are JSON.
-- Its tables are named _<study>_<table>, and are made when the study first runs.
create table tractwise_store.studies (
    study text not null,
    model text not null,
    title text,
    summary text not null,
    result text not null,
    notes text not null,
    table_names text not null,
    estimated_at timestamp not null,
    is_stale boolean not null
);
