-- What each step of a refresh last ran on. A step writes its row in the transaction of its work.
create table tractwise_store.refresh_steps (
    step text not null,
    fingerprint text not null
);
