-- How evenly homes divide among four types of building: 1 if all are of one type, about 4 if each has a
-- quarter. Simpson's reciprocal index, N (N - 1) / sum of n (n - 1). Mobile homes, boats and vans are left
-- out.
-- @label: Structure diversity
-- @unit: index
-- @core: 3
-- @needs: structure
with expected as (
    select
        period_id,
        count(*) as types
    from input_cells
    group by period_id
),

sums as (
    select
        inputs.geoid,
        inputs.period_id,
        count(inputs.estimate) = min(expected.types) as is_known,
        count(inputs.moe) = min(expected.types) as has_margins,
        sum(inputs.estimate) as homes,
        sum(inputs.estimate * (inputs.estimate - 1)) as alike_pairs,
        sum(power(inputs.moe, 2)) as squares,
        sum(power(inputs.moe, 2) * (2 * inputs.estimate - 1)) as slope_squares,
        sum(power(inputs.moe * (2 * inputs.estimate - 1), 2)) as squared_slopes,
        min(inputs.note) as note
    from inputs
    inner join expected on inputs.period_id = expected.period_id
    group by inputs.geoid, inputs.period_id
),

indexed as (
    select
        sums.*,
        case
            when sums.is_known and sums.alike_pairs >= 1 then sums.homes * (sums.homes - 1) / sums.alike_pairs
        end as value
    from sums
)

-- The margin is by the delta method. The slope in n is ((2 N - 1) - value * (2 n - 1)) / alike_pairs.
select
    geoid,
    period_id,
    value,
    case when has_margins and value is not null then sqrt(abs(
        power(2 * homes - 1, 2) * squares
        - 2 * (2 * homes - 1) * value * slope_squares
        + value * value * squared_slopes
    )) / alike_pairs end as moe,
    case
        when is_known and value is null then 'there are too few homes'
        when is_known and homes < 50 then concat_ws('; ', 'under 50 homes, which raises the index', note)
        else note
    end as note
from indexed
