//! The list of problems that a program built on Gyre can solve. Use it through `gyre-client`.
//!
//! The generic code of islands and checks is compiled here, once for each built-in problem.

use gyre_island::engine::Engines;
use gyre_shared::Problem;
use gyre_shared::catalog::Catalog;

/// The problems that can be read, searched and checked.
#[derive(Clone, Debug)]
pub struct Problems {
    catalog: Catalog,
    engines: Engines,
}

impl Problems {
    /// Gyre's own: shops, cell layouts, sewing lines, machine loading and car sequences.
    #[inline(never)]
    pub fn builtin() -> Self {
        Self { catalog: Catalog::default(), engines: Engines::default() }
            .with::<gyre_shop::Shop>()
            .with::<gyre_cells::Cells>()
            .with::<gyre_lines::Lines>()
            .with::<gyre_loading::Loading>()
            .with::<gyre_cars::Cars>()
    }

    /// Adds a problem, in place of any of the same name.
    #[must_use]
    pub fn with<P: Problem>(mut self) -> Self {
        self.catalog.add::<P>();
        self.engines.add::<P>();
        self
    }

    /// What a coordinator needs of them.
    #[doc(hidden)]
    pub fn catalog(&self) -> &Catalog {
        &self.catalog
    }

    /// What an island needs of them.
    #[doc(hidden)]
    pub fn engines(&self) -> &Engines {
        &self.engines
    }
}
