-- The same function in PL/pgSQL, which keeps its plan. In SQL it was planned again for each statement that wrote a row.

create or replace function search_terms(organization uuid, tablo uuid, title text, body text) returns tsvector
language plpgsql immutable set search_path from current as $$
begin
  return array_to_tsvector(array(
    select search_term(organization, 't', word) from unnest(search_words(title)) word where title <> ''
    union all select search_term(organization, 'b', word) from unnest(search_words(body)) word where body <> ''
    union all select search_term(organization, '=', fold(title)) where title <> '') || ('#' || tablo::text));
end $$;
