-- Search finds plurals, every Latin letter, and scripts that put no spaces between words.

create or replace function fold(text) returns text language plpgsql immutable strict as $$
declare
  folded text := lower($1 collate "C");
begin
  if octet_length(folded) = length(folded) then
    return folded;
  end if;
  -- Unicode has given these three a decomposition that older versions of Postgres do not know.
  folded := translate(lower($1), U&'\0558\058b\058c', 'էիյ');
  folded := lower(regexp_replace(normalize(folded, nfkd), '[\u0300-\u036f\u05b0-\u05bd\u064b-\u0655]', '', 'g'));
  if folded !~ '[\u00c6-\u02af\u03c2\u1e9e-\u1eff\u2c60-\u2c7f]' then
    return folded;
  end if;
  folded := regexp_replace(regexp_replace(folded, '[œŒ]', 'oe', 'g'), '[æÆ]', 'ae', 'g');
  folded := regexp_replace(regexp_replace(folded, '[ßẞ]', 'ss', 'g'), '[þÞ]', 'th', 'g');
  -- These letters have no accent to take off.
  return translate(folded,
    'ȺɑⱥⱭƀƁƂƃɃɓƇƈȻȼɕÐðĐđƉƊƋƌȡɖɗƎƏƐǝɆɇəɛⱸƑƒƓƔǤǥɠɣĦħɦⱧⱨıƖƗɨɩȷɈɉʝĸƘƙⱩⱪŁłƚȴȽɫɬɭⱠⱡⱢɱⱮŊ'
    'ŋƝƞȠȵɲɳØøƆƟɔɵⱺƤƥⱣɋʠɌɍɼɽɾⱤƩȿʂʃⱾŦŧƫƬƭƮȶȾʈⱦƱɄʉʊƲɅʋʌⱱⱴƿǷⱲⱳƳƴȜȝɎɏỾỿƵƶƷȤȥɀʐʑʒⱫⱬⱿς',
    'aaaabbbbbbcccccdddddddddddeeeeeeeeeffgggggghhhhhiiiiijjjjkkkkklllllllllllmmn'
    'nnnnnnnooooooopppqqrrrrrrsssssttttttttttuuuuvvvvvvwwwwyyyyyyyyzzzzzzzzzzzzσ');
end $$;

create or replace function search_words(text) returns text[] language plpgsql immutable strict
set search_path from current as $$
declare
  separators constant text :=
    '[\s!-/:-@\[-`{-~\u00a0-\u00bf\u060c\u061b\u061f\u2000-\u206f\u3000-\u3004\u3008-\u3020\ufe0f]+';
  -- Thai, Lao, Tibetan, Burmese, Khmer, Japanese and Chinese, and emoji.
  unspaced constant text := '[\u0e00-\u109f\u1780-\u17ff\u2600-\u27bf\u3005\u3040-\u30ff\u3400-\u9fff'
    '\U0001f000-\U0001faff\U00020000-\U0003ffff]';
  folded constant text := fold($1);
begin
  if folded !~ unspaced then
    return array_remove(regexp_split_to_array(folded, separators), '');
  end if;
  return array_remove(regexp_split_to_array(regexp_replace(folded, unspaced || '+', ' ', 'g'), separators), '')
    || array(
      select letter || coalesce(lead(letter) over (partition by run.number order by letters.number), '')
      from regexp_matches(folded, unspaced || '+', 'g') with ordinality run (found, number),
        unnest(string_to_array(run.found[1], null)) with ordinality letters (letter, number)
      order by run.number, letters.number);
end $$;
comment on function search_words is
  'In a script without spaces, a word starts at every character and is two long. So any part of such a text is found.';

create function search_forms(word text) returns text[] language sql immutable
return array(
  select distinct regexp_replace(word, ending, other)
  from (values
    ('^(..+[^s])[sx]$', '\1'), ('(s|x|z|ch|sh|o)es$', '\1'), ('(.)ies$', '\1y'), ('([^aeiou])y$', '\1ies'),
    ('(.)aux$', '\1al'), ('(.)aux$', '\1ail'), ('(.)ai?l$', '\1aux'), ('(.)ves$', '\1f'), ('(.)ves$', '\1fe'),
    ('(.)fe?$', '\1ves'), ('sis$', 'ses'), ('(.)ses$', '\1sis'), ('man$', 'men'), ('men$', 'man'),
    ('^children$', 'child'), ('^people$', 'person'), ('^person$', 'people'), ('^criteria$', 'criterion'),
    ('^criterion$', 'criteria'), ('^yeux$', 'oeil'), ('^oeil$', 'yeux')) rules (ending, other)
  where word ~ ending);
comment on function search_forms is
  'What its English or French singular or plural could be. A plural that only adds letters is found by its start.';

do $$
declare
  stale regclass;
begin
  for stale in
    select oid from pg_class where relnamespace = current_schema()::regnamespace and relname like '%\_by\_words'
  loop
    execute format('reindex index %s', stale);
  end loop;
end $$;

create function search_title_grade(title text, typed text, patterns text[]) returns integer
language plpgsql immutable set search_path from current as $$
declare
  folded constant text := fold(title);
begin
  return case
    when folded = typed then 0
    when folded ~ all (patterns) then case when starts_with(folded, typed) then 1 else 2 end
    when folded ~ any (patterns) then 3
    else 4 end;
end $$;
comment on function search_title_grade is 'From 0 for the very words that were typed, to 4 for none of them.';

drop function search;
create function search(typed text, best_first boolean, after_place integer, after_id uuid, at_most bigint)
returns table (place integer, rank integer, tablo_id uuid, id uuid)
language plpgsql stable security definer rows 30 set search_path from current set enable_seqscan = off as $$
declare
  folded constant text := fold(typed);
  words text;
  patterns text[];
  scope text;
  trashed uuid[] := '{}';
  wanted tsquery;
begin
  select
    string_agg('(' || concat_ws(' | ', quote_literal(search_term(actor_organization(), word)) || ':*', (
      select string_agg(quote_literal(search_term(actor_organization(), form)), ' | ')
      from unnest(search_forms(word)) form)) || ')', ' & '),
    array_agg(
      case when word ~ '^[a-z0-9]' then '(^|[^a-z0-9])' else '' end
      || '(' || array_to_string(word || search_forms(word), '|') || ')')
  into words, patterns
  from unnest((search_words(typed))[:12]) word;
  if actor_runs_organization() then
    trashed := array(
      select tablos.id from tablos where organization_id = actor_organization() and deleted_at is not null);
    wanted := words::tsquery;
  else
    scope := (select string_agg(quote_literal('#' || tablo), ' | ') from unnest(actor_tablos()) tablo);
    wanted := (words || ' & (' || scope || ')')::tsquery;
  end if;
  return query
    select * from (
      select hit.rank + case when best_first then 100 * search_title_grade(title, folded, patterns) else 0 end as place,
        hit.rank, hit.tablo_id, hit.id
      from searchable hit
      where terms @@ wanted
        and (organization_id = actor_organization() and hit.tablo_id <> all (trashed)
          and (actor_is_staff() or not internal)) is true
      offset 0) placed
    where placed.place > after_place or (placed.place = after_place and placed.id < after_id)
    order by 1, 4 desc limit at_most;
end $$;
comment on function search is
  'Postgres uses no text index under row-level security. So this finds the ids as the owner, by the same rules, and the
caller then reads each row as the actor. `is true` keeps the planner on the text indexes.';
call close_to_other_roles('search', 'search_forms', 'search_title_grade');
