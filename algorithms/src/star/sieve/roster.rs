//! A list of objects in roles, each with a sheet, in which one is found without a search.

use std::hint::select_unpredictable;

use super::pages::Paged;
use crate::star::simd::Lanes;

/// An object that could play a role.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub(super) struct Player {
    pub(super) role: u32,
    pub(super) object: u32,
}

pub(super) struct Roster<L, const SHORT: bool> {
    roles: usize,
    len: usize,
    /// Those from `len` on are spare.
    players: Vec<Player>,
    /// Those from `len` on are empty.
    pub(super) sheets: Paged<L, SHORT>,
    /// For each object and role, how many players had been added once it was last added.
    serials: Vec<u64>,
    /// How many players were removed. So removing leaves `serials` alone.
    removed: u64,
}

impl<L: Lanes, const SHORT: bool> Roster<L, SHORT> {
    pub(super) fn new(objects: usize, roles: usize, pages: usize) -> Self {
        Self {
            roles,
            len: 0,
            players: Vec::with_capacity(128),
            sheets: Paged::new(pages, 128),
            serials: vec![0; objects * roles],
            removed: 0,
        }
    }

    #[inline(always)]
    pub(super) fn players(&self) -> &[Player] {
        &self.players[..self.len]
    }

    /// The place of `player` among those from `first` on, all of which were added since the last
    /// removal. A new one gets an empty sheet.
    #[inline(always)]
    pub(super) fn find_or_add(&mut self, first: usize, player: Player) -> usize {
        if self.len == self.players.len() {
            self.players.push(player);
            self.sheets.grow(self.len + 1, L::splat(0));
        }
        let serial = &mut self.serials[player.object as usize * self.roles + player.role as usize];
        let is_new = *serial <= self.removed + first as u64;
        self.players[self.len] = player;
        self.len += usize::from(is_new);
        *serial = select_unpredictable(is_new, self.removed + self.len as u64, *serial);
        (*serial - self.removed - 1) as usize
    }

    /// Removes the players from `len` on.
    #[inline(always)]
    pub(super) fn truncate(&mut self, len: usize) {
        for at in len..self.len {
            for page in 0..self.sheets.pages() {
                *self.sheets.page_mut(at, page) = L::splat(0);
            }
        }
        self.removed += (std::mem::replace(&mut self.len, len) - len) as u64;
    }
}
