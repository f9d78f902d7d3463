-- The home page finds each tablo's next étape without reading them all.

create index etapes_due on etapes (organization_id, tablo_id, due_date, position) where due_date is not null;
comment on index etapes_due is 'Partial, or the planner takes it for lists in another order too, and then sorts them.';
