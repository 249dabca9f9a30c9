//! Finds keys that are a field's name in another style, as `requestId` is for `request_id`.
//!
//! serde passes over such a key. If the field is optional, the row is then read without it.

use std::format;
use std::vec::Vec;

use super::members;
use crate::integrations::logs::account::Account;
use crate::integrations::logs::input::Record;
use crate::integrations::logs::output::excerpt;
use crate::integrations::logs::schema::{Schema, alike};

/// A look takes as long as reading the row. So after this many events, only one in [`LATER`] gets one.
const FIRST: u64 = 1_000;
const LATER: u64 = 100;

#[derive(Default)]
pub struct Styles {
    events: u64,
    /// The fields that have been warned of.
    missed: Vec<&'static str>,
}

impl Styles {
    /// Takes in a row that has given an event.
    #[inline]
    pub fn check(&mut self, record: Record<'_>, schema: &Schema, account: &mut Account) {
        self.events += 1;
        if self.events <= FIRST || self.events.is_multiple_of(LATER) {
            self.look(record, schema, account);
        }
    }

    #[cold]
    fn look(
        &mut self,
        Record { text, line, .. }: Record<'_>,
        schema: &Schema,
        account: &mut Account,
    ) {
        let keys = || members(text, 0).map(|member| member.key);
        // A key with an escape may well be the field's own name.
        for key in keys().filter(|key| !schema.names.contains(key) && !key.contains('\\')) {
            let Some(&field) = schema.names.iter().find(|field| alike(key, field)) else {
                continue;
            };
            if self.missed.contains(&field) {
                continue;
            }
            // Leaving here keeps a row with very many such keys from taking quadratic time.
            if keys().any(|other| alike(other, field) && schema.names.contains(&other)) {
                return;
            }
            self.missed.push(field);
            account.warn(format!(
                "line {line}: the key `{}` is not read, as the field is spelt `{field}`",
                excerpt(key, 60)
            ));
        }
    }
}
