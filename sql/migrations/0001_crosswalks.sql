-- Crosswalks and the values that they moved.

-- recipe is JSON: what is needed to build the crosswalk again when its inputs change.
create table tractwise_store.crosswalks (
    crosswalk_id integer not null,
    source_layer text not null,
    target_layer text not null,
    crosswalk text not null,
    method text not null,
    recipe text not null,
    built_at timestamp not null,
    slivers integer not null,
    overlapping_target_pairs integer not null
);

-- weight is the piece's share of its source, and target_share its share of its target.
create table tractwise_store.weights (
    crosswalk_id integer not null,
    basis text not null,
    source_geoid text not null,
    target_geoid text not null,
    weight double precision not null,
    target_share double precision not null
);

-- amount is the source's area, people or homes. weight_sum exceeds allocated_share where targets overlap.
create table tractwise_store.crosswalk_sources (
    crosswalk_id integer not null,
    basis text not null,
    source_geoid text not null,
    amount double precision,
    allocated_share double precision not null,
    weight_sum double precision not null,
    fell_back boolean not null
);

-- series_id is the source's series. in_panel is false where a better value stands for the same key.
create table tractwise_store.harmonized (
    crosswalk_id integer not null,
    series_id integer not null,
    geoid text not null,
    basis text not null,
    estimate double precision,
    moe double precision,
    note text,
    coverage double precision not null,
    in_panel boolean not null
);

-- What became of each count that a crosswalk moved.
create table tractwise_store.crosswalk_totals (
    crosswalk_id integer not null,
    series_id integer not null,
    basis text not null,
    source_total double precision,
    allocated double precision,
    double_counted double precision
);
