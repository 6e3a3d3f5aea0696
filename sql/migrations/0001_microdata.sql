-- Records of single households, persons, permits, parcels and projects.

-- geoid is the PUMA. Dollars are already adjusted. replicate_weights is NULL if the file had none.
-- race is the householder's, which housing files give only in recent years.
create table tractwise_store.pums_households (
    layer text not null,
    geoid text not null,
    dataset text not null,
    period_start date not null,
    period_end date not null,
    survey_year integer not null,
    puma_vintage integer not null,
    household_id text not null,
    weight integer not null,
    persons integer,
    tenure text,
    vacancy text,
    structure text,
    bedrooms integer,
    rooms integer,
    years_in_home integer,
    property_tax double precision,
    built_from integer,
    income double precision,
    gross_rent double precision,
    owner_cost double precision,
    cost_share double precision,
    home_value double precision,
    race text,
    householder_age integer,
    replicate_weights integer[],
    load_id integer not null
);

create table tractwise_store.pums_persons (
    layer text not null,
    geoid text not null,
    dataset text not null,
    period_start date not null,
    period_end date not null,
    survey_year integer not null,
    puma_vintage integer not null,
    household_id text not null,
    person_number integer not null,
    weight integer not null,
    age integer,
    sex text,
    race text,
    education text,
    employment text,
    income double precision,
    replicate_weights integer[],
    load_id integer not null
);

-- kind is permit, parcel or affordable. They share a table so that one query places them all in zones.
-- An affordable project has one row per income limit. position is unique within a load.
create table tractwise_store.sites (
    kind text not null,
    layer text not null,
    geoid text,
    dataset text not null,
    record_id text not null,
    year integer,
    name text,
    address text,
    structure text,
    work text,
    units double precision,
    total_units double precision,
    ami_percent double precision,
    value double precision,
    designation text,
    longitude double precision,
    latitude double precision,
    geom geometry,
    load_id integer not null,
    position integer not null
);

-- The views made by `load table --records`. The rows of each are in the table records_<name>.
create table tractwise_store.record_views (
    name text not null,
    layer text not null
);
