-- Zones, their values, and the record of where both came from.
-- Large tables declare no keys: DuckDB would hold each in memory. Loads enforce them instead.

create table tractwise_store.format (
    version integer not null,
    definitions text not null
);

create table tractwise_store.loads (
    load_id integer not null,
    kind text not null,
    layer text not null,
    source text not null,
    content_hash text not null,
    options text not null,
    loaded_at timestamp not null,
    row_count bigint not null
);

-- shape is polygon, line or point; NULL until the layer has shapes.
-- revision rises whenever the layer's zones, values or incoming crosswalks change.
create table tractwise_store.layers (
    layer text not null,
    shape text,
    typical_area_m2 double precision,
    revision integer not null
);

-- srid names the equal-area projection that suits the zone. zone_key is unique in its layer and outlives reloads.
-- Coordinates hardly compress, and trying takes most of a load's time.
create table tractwise_store.shapes (
    zone_key integer not null,
    layer text not null,
    geoid text not null,
    name text,
    area_m2 double precision,
    longitude double precision not null,
    latitude double precision not null,
    west double precision not null,
    south double precision not null,
    east double precision not null,
    north double precision not null,
    srid integer not null,
    vertices integer not null,
    source text not null,
    load_id integer not null,
    geom geometry not null /* duckdb: using compression uncompressed */
);

-- Zones known only from tables or crosswalks. A zone leaves this table when its shape arrives.
create table tractwise_store.shapeless_zones (
    layer text not null,
    geoid text not null,
    name text
);

-- One variable of one layer, dataset and period. load_id is that of the last load to touch it.
create table tractwise_store.series (
    series_id integer not null,
    layer text not null,
    dataset text not null,
    period_start date not null,
    period_end date not null,
    variable text not null,
    load_id integer not null
);

create table tractwise_store.observations (
    series_id integer not null,
    geoid text not null,
    estimate double precision,
    moe double precision,
    note text,
    load_id integer not null
);

create table tractwise_store.variables (
    variable text not null,
    label text,
    kind text not null,
    basis text not null,
    bins text,
    dollars boolean not null,
    origin text not null
);

-- What a rate or median is averaged by: the first of these that is loaded.
create table tractwise_store.variable_bases (
    variable text not null,
    base text not null,
    preference integer not null
);

-- upper_bound is NULL for an open top bin. The years are those in which a release ends.
create table tractwise_store.bins (
    bins text not null,
    variable text not null,
    first_year integer not null,
    last_year integer not null,
    lower_bound double precision not null,
    upper_bound double precision
);
