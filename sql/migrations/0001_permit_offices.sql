-- The ids that the permit survey gave each office, and the last year of each. id_rank is 2 for a place's id,
-- 0 for an id from a file that has no place codes, and 1 for any other.
create table tractwise_store.permit_offices (
    layer text not null,
    dataset text not null,
    office text not null,
    geoid text not null,
    id_rank integer not null,
    year integer not null
);
