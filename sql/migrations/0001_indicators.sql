-- Indicators, and what each was computed from.

create table tractwise_store.indicator_definitions (
    position integer not null,
    indicator text not null,
    label text not null,
    unit text,
    description text not null,
    core_number integer,
    over_sub_zones boolean not null,
    origin text not null,
    needs text
);

-- One indicator on one layer. fingerprint covers its SQL and settings; is_outdated is set once either has
-- changed.
create table tractwise_store.indicator_runs (
    run_id integer not null,
    indicator text not null,
    layer text not null,
    fingerprint text not null,
    is_outdated boolean not null,
    row_count bigint not null,
    computed_at timestamp not null
);

-- The revision of each layer that a run read. A run that may have read any has one row, with layer NULL.
create table tractwise_store.indicator_reads (
    run_id integer not null,
    layer text,
    revision integer not null
);

create table tractwise_store.indicator_values (
    run_id integer not null,
    geoid text,
    dataset text,
    period_start date,
    period_end date,
    breakdown text,
    source_layer text,
    value double precision,
    moe double precision,
    noise_bias double precision,
    note text
);

-- What indicator_values holds, so that no one need scan it to find out.
create table tractwise_store.indicator_series (
    run_id integer not null,
    dataset text not null,
    period_start date not null,
    period_end date not null,
    breakdown text,
    source_layer text,
    row_count bigint not null,
    value_count bigint not null
);

create table tractwise_store.peers (
    peer_group text not null,
    layer text not null,
    geoid text not null
);
