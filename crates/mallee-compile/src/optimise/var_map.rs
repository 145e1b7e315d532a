//! A table with an entry for every variable. Each is bound once, so no pass needs scopes.

use mallee_core::Var;

/// Holds `T::default()` for any variable that has not been set.
#[derive(Debug, Default)]
pub struct VarMap<T>(Vec<T>);

impl<T: Copy + Default> VarMap<T> {
    #[inline]
    pub fn get(&self, var: Var) -> T {
        self.0.get(var.0 as usize).copied().unwrap_or_default()
    }

    #[inline]
    pub fn entry(&mut self, var: Var) -> &mut T {
        let index = var.0 as usize;
        if index >= self.0.len() {
            self.grow(index);
        }
        &mut self.0[index]
    }

    #[inline]
    pub fn set(&mut self, var: Var, value: T) {
        *self.entry(var) = value;
    }

    /// Forgets every entry, and keeps the memory.
    pub fn clear(&mut self) {
        self.0.clear();
    }

    #[cold]
    fn grow(&mut self, index: usize) {
        self.0.resize(index + 32, T::default());
    }
}
