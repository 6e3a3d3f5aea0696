-- The measures of each layer's profile and history views, in the order of their columns. Rows are only added.
-- kind is variable or indicator. breakdown is empty on a headline. span is years, month, trailing or part-year.
create table tractwise_store.wide_measures (
    layer text not null,
    position integer not null,
    column_name text not null,
    description text not null,
    kind text not null,
    measure text not null,
    breakdown text not null,
    dataset text not null,
    span text not null
);

-- slot numbers a layer's years in order of arrival, which gives each zone and year a key that lasts.
create table tractwise_store.wide_years (
    layer text not null,
    year integer not null,
    slot integer not null
);

-- A hash of what each layer's views were last published as.
create table tractwise_store.wide_layers (
    layer text not null,
    definition text not null
);
