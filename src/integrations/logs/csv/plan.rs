//! Which column each field takes. It is worked out once for a header, and not for each row.

use core::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::boxed::Box;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::vec::Vec;

use hashbrown::HashMap;

use super::header::column_of;
use crate::integrations::logs::account::Lack;
use crate::integrations::logs::fault::Names;
use crate::integrations::logs::schema::{Ask, Fields, Kinds, Schema, Scope, Shape, Want, alike};

/// `#[serde(other)]` takes names without end, and plans for more than so many are not kept.
const MAX_TAGS: usize = 4_096;

/// The columns of one struct or variant, from left to right.
#[derive(Default)]
pub struct Plan {
    pub slots: Vec<Slot>,
}

pub struct Slot {
    pub column: usize,
    /// As the type spells it.
    pub key: Box<str>,
    /// It is given in the place of the cell. A tag is matched in any letter case, and serde's is not.
    pub spelling: Option<&'static str>,
    pub want: Want,
    pub is_optional: bool,
}

/// How a variant with named fields is read.
struct VariantPlan {
    fields: Names,
    /// Without one, the fields follow the variant's name in order.
    plan: Option<Plan>,
    /// To be warned of if the variant occurs.
    lack: Option<Lack>,
    has_occurred: AtomicBool,
}

/// A [`Row`](crate::logs::Row) borrows this and is `Send` and `Sync`. So what changes is behind
/// locks, although one thread reads all rows.
pub struct Plans {
    line: usize,
    /// The plan for the whole row, unless that is an enum.
    row: Option<Plan>,
    variants: Vec<VariantPlan>,
    /// For a tagged enum: the plan for each value of the tag, made when that first occurs.
    by_tag: Mutex<HashMap<Box<str>, Arc<Plan>>>,
    /// Not warned of yet.
    lacks: Mutex<Vec<Lack>>,
    /// Whether `lacks` may have any. It spares each row the lock.
    has_lacks: AtomicBool,
}

impl Plans {
    pub fn new(
        line: usize,
        names: &[Box<str>],
        kind_column: Option<usize>,
        schema: &Schema,
        ask: &mut Ask<'_>,
    ) -> Self {
        let mut plans = Self {
            line,
            row: None,
            variants: Vec::new(),
            by_tag: Mutex::default(),
            lacks: Mutex::default(),
            has_lacks: AtomicBool::new(false),
        };
        let kind_field = match schema.kinds {
            Kinds::Enum { field, .. } => field,
            Kinds::Outermost | Kinds::None => None,
        };
        if let Shape::Struct(listed) = schema.shape {
            let mut plan = Plan::of_listed(listed, names, Scope::Row, ask);
            if let Some((column, field)) = kind_column.zip(kind_field)
                && plan.slots.iter().all(|slot| slot.column != column)
            {
                plan.slots.push(Slot::new(column, field));
                plan.slots.sort_by_key(|slot| slot.column);
            }
            let lack = plan.lack(line, names, &Fields::learn(ask, Scope::Row), ask);
            plans.add_lack(lack);
            plans.row = Some(plan);
        } else if let Shape::Loose = schema.shape {
            plans.row = Some(Plan::of_buffered(names, &Fields::learn(ask, Scope::Row), ask));
        }
        for &(variant, listed) in &schema.variant_fields {
            let scope = Scope::Variant { field: kind_field, variant };
            let plan = Plan::of_listed(listed, names, scope, ask);
            let lack = plan.lack(line, names, &Fields::learn(ask, scope), ask);
            let first = kind_column.map_or(0, |column| column + 1);
            let in_order = lack.is_some() && plan.agrees_with_order(listed, first, names, schema);
            let lack = lack.map(|lack| Lack { is_read_in_order: in_order, ..lack });
            plans.variants.push(VariantPlan {
                fields: listed,
                plan: (!in_order).then_some(plan),
                lack,
                has_occurred: AtomicBool::new(false),
            });
        }
        plans
    }

    #[inline]
    pub fn row(&self) -> Option<&Plan> {
        self.row.as_ref()
    }

    /// The plan for a variant with these fields, which is about to be read.
    pub fn variant(&self, fields: Names) -> Option<&Plan> {
        let variant = self
            .variants
            .iter()
            .find(|it| core::ptr::eq(it.fields, fields) || it.fields == fields)?;
        if !variant.has_occurred.load(Relaxed) {
            variant.has_occurred.store(true, Relaxed);
            self.add_lack(variant.lack.clone());
        }
        variant.plan.as_ref()
    }

    /// The plan for a row of a tagged enum whose tag has this value, if it has occurred before.
    #[inline]
    pub fn known_tag(&self, value: &str) -> Option<Arc<Plan>> {
        lock(&self.by_tag).get(value).cloned()
    }

    #[cold]
    pub fn new_tag(
        &self,
        tag: &'static str,
        value: &str,
        names: &[Box<str>],
        schema: &Schema,
        ask: &mut Ask<'_>,
    ) -> Arc<Plan> {
        let listed = match schema.kinds {
            Kinds::Enum { variants, .. } => variant_named(value, variants),
            Kinds::Outermost | Kinds::None => None,
        };
        let mut plan = Plan::default();
        if listed.is_some() || schema.catches_all && !value.is_empty() {
            let fields =
                Fields::learn(ask, Scope::Tagged { tag, variant: listed.unwrap_or(value) });
            plan = Plan::of_buffered(names, &fields, ask);
            plan.slots.retain(|slot| *slot.key != *tag);
            self.add_lack(plan.lack(self.line, names, &fields, ask));
        }
        let columns = (0..names.len()).filter(|&column| *names[column] == *tag);
        let tags = columns.map(|column| Slot {
            spelling: listed,
            want: Want::Text,
            ..Slot::new(column, tag)
        });
        plan.slots.splice(..0, tags);

        let (plan, mut by_tag) = (Arc::new(plan), lock(&self.by_tag));
        if by_tag.len() < MAX_TAGS && value.len() <= 256 {
            by_tag.insert(value.into(), plan.clone());
        }
        plan
    }

    fn add_lack(&self, lack: Option<Lack>) {
        lock(&self.lacks).extend(lack);
        self.has_lacks.store(true, Relaxed);
    }

    #[inline]
    pub fn take_lack(&self) -> Option<Lack> {
        if !self.has_lacks.load(Relaxed) {
            return None;
        }
        let lack = lock(&self.lacks).pop();
        self.has_lacks.store(lack.is_some(), Relaxed);
        lack
    }
}

/// None of the user's code runs under these locks, so a panic leaves nothing half done.
fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

/// The variant that a cell names, in any letter case.
#[inline]
pub fn variant_named(cell: &str, variants: Names) -> Option<&'static str> {
    // Against a list that is a constant, comparing exactly needs no call.
    let exact = variants.iter().find(|name| **name == cell);
    exact.or_else(|| variants.iter().find(|name| name.eq_ignore_ascii_case(cell))).copied()
}

impl Slot {
    fn new(column: usize, key: &str) -> Self {
        Self { column, key: key.into(), spelling: None, want: Want::Guess, is_optional: false }
    }
}

/// The field that a column stands for. Of two columns that are alike, it is the one spelt as it is.
fn field_of(column: usize, names: &[Box<str>], fields: &[&'static str]) -> Option<&'static str> {
    let name = &*names[column];
    let exact = fields.iter().find(|field| **field == name);
    // Two columns that are both only like the field are both given, so that serde refuses them.
    let is_unclaimed =
        |field: &str| column_of(field, names).is_none_or(|other| *names[other] != *field);
    exact.or_else(|| fields.iter().find(|field| alike(name, field) && is_unclaimed(field))).copied()
}

impl Plan {
    /// For fields that serde has listed, and that say what they want.
    fn of_listed(listed: Names, names: &[Box<str>], scope: Scope<'_>, ask: &mut Ask<'_>) -> Self {
        // Under a variant, the other columns are those of other variants.
        let is_closed = matches!(scope, Scope::Row) && scope.refuses(ask, "\0");
        let slot = |column| {
            let key = field_of(column, names, listed).or(is_closed.then_some(&*names[column]))?;
            Some(Slot::new(column, key))
        };
        Self { slots: (0..names.len()).filter_map(slot).collect() }
    }

    /// For fields that are read from serde's buffer. A column that none reads stays out of that.
    fn of_buffered(names: &[Box<str>], fields: &Fields<'_>, ask: &mut Ask<'_>) -> Self {
        let known: Vec<_> = fields.names().collect();
        let slot = |column: usize| {
            // A field that takes no made-up value is not known by name, so the usual spelling is tried.
            let name = &*names[column];
            let usual = name.to_lowercase().replace([' ', '-', '.'], "_");
            let is_usual = !names.iter().any(|other| **other == *usual)
                && !fields.reads(ask, name)
                && fields.reads(ask, &usual);
            let key =
                field_of(column, names, &known).unwrap_or(if is_usual { &usual } else { name });
            (!fields.ignores(ask, key)).then(|| Slot {
                want: fields.want(ask, key),
                is_optional: fields.is_optional(key),
                ..Slot::new(column, key)
            })
        };
        Self { slots: (0..names.len()).filter_map(slot).collect() }
    }

    fn lack(
        &self,
        line: usize,
        names: &[Box<str>],
        fields: &Fields<'_>,
        ask: &mut Ask<'_>,
    ) -> Option<Lack> {
        let keys: Vec<_> = self.slots.iter().map(|slot| &*slot.key).collect();
        let fields = Some(fields.lacking(ask, &keys)).filter(|lacking| !lacking.is_empty())?;
        let has_spare_columns = names.iter().filter(|name| !name.is_empty()).count() > keys.len();
        Some(Lack { line, fields, has_spare_columns, is_read_in_order: false })
    }

    /// Whether the header says nothing against reading the fields in order from the column `first`.
    fn agrees_with_order(
        &self,
        listed: Names,
        first: usize,
        names: &[Box<str>],
        schema: &Schema,
    ) -> bool {
        let fits = |(field, column): (&&str, usize)| match column_of(field, names) {
            Some(named) => named == column,
            None => {
                names.get(column).is_none_or(|name| !schema.names.iter().any(|it| alike(name, it)))
            }
        };
        self.slots.is_empty() || listed.iter().zip(first..).all(fits)
    }
}
