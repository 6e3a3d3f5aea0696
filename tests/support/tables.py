"""Writing small tables, and reading back what was loaded."""


def write(folder, name, text, encoding="utf-8"):
    """A file of the text's lines, without their indentation."""
    path = folder / name
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_bytes("".join(line.strip(" ") + "\n" for line in text.strip().split("\n")).encode(encoding))
    return path


def rows(wh, query, **values):
    """A query's rows as tuples, with None for NULL."""
    frame = wh.sql(query, **values).astype(object)
    return list(frame.where(frame.notna(), None).itertuples(index=False, name=None))


def stored(wh, columns="geoid, variable, estimate", where="true"):
    return rows(wh, f"select {columns} from observations where {where} order by geoid, period_end, variable")


def spans(wh):
    """Each distinct dataset and period, as text."""
    found = rows(wh, "select distinct dataset, period_start, period_end from observations order by 1, 3, 2")
    return [f"{dataset} {start} {end}" for dataset, start, end in found]


def has_note(result, words):
    return any(words in note for note in result.notes)
