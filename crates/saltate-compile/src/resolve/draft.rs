//! A model while it is being put together, and the problems found so far.

use saltate_expr::Expr;
use saltate_plan::{Owner, Parameter, ParameterId, Values};
use saltate_spec::{self as spec, About, Place, Problems};

use crate::model::{Bounds, Definition, Kind, Model, Role, State, Symbol, Variable};

pub(super) struct Draft<'a> {
    pub model: Model,
    pub problems: &'a mut Problems,
}

impl Draft<'_> {
    pub(super) fn constant(&mut self, value: f64) -> Expr {
        self.model.graph.constant(value)
    }

    pub(super) fn symbol(&mut self, symbol: Symbol) -> Expr {
        self.model.graph.symbol(symbol)
    }

    pub(super) fn name_in_mode(&self, name: &str, mode: usize) -> String {
        if self.model.modes == 1 { name.to_owned() } else { format!("{name}[{mode}]") }
    }

    pub(super) fn add_parameter(
        &mut self,
        owner: Owner,
        scopes: &[&str],
        declared: &spec::Parameter,
        written: Values,
    ) -> ParameterId {
        let scopes = scopes.iter().map(|scope| scope.to_string()).collect();
        self.model.declarations.push(declared.clone());
        let parameter = Parameter { owner, scopes, ..Parameter::hidden(declared.name.clone(), written) };
        self.model.parameters.push_and_get_key(parameter)
    }

    /// Adds a value that no path reaches.
    pub(super) fn add_hidden(&mut self, name: String, values: Values) -> Expr {
        self.model.declarations.push(spec::Parameter::default());
        let id = self.model.parameters.push_and_get_key(Parameter::hidden(name, values));
        self.symbol(Symbol::Parameter(id))
    }

    /// Adds a state for each mode, and returns their symbols.
    pub(super) fn add_states(
        &mut self,
        name: &str,
        about: &About,
        role: Role,
        initial: &[Expr],
    ) -> Vec<Expr> {
        let mut add = |(mode, &initial): (usize, &Expr)| {
            let name = self.name_in_mode(name, mode);
            let state = State {
                name,
                about: about.clone(),
                role,
                rate: None,
                initial,
                bounds: Bounds::Open,
                noise: None,
            };
            let id = self.model.states.push_and_get_key(state);
            self.symbol(Symbol::State(id))
        };
        initial.iter().enumerate().map(&mut add).collect()
    }

    /// Adds a definition for each mode, as 0 for now, and returns their symbols.
    pub(super) fn add_definitions(
        &mut self,
        name: &str,
        about: &About,
        place: &Place,
        kind: Kind,
    ) -> Vec<Expr> {
        let zero = self.constant(0.0);
        let modes = self.model.modes;
        let mut add = |mode| {
            let name = self.name_in_mode(name, mode);
            let index = self.model.definitions.len();
            self.model.definitions.push(Definition {
                name,
                about: about.clone(),
                place: place.clone(),
                kind,
                written: zero,
                expanded: zero,
            });
            self.symbol(Symbol::Defined(index))
        };
        (0..modes).map(&mut add).collect()
    }

    /// Gives a symbol of [`Draft::add_definitions`] its equation. Any other was declared twice, which is reported.
    pub(super) fn define(&mut self, symbol: Expr, written: Expr) {
        if let Some(&Symbol::Defined(index)) = self.model.graph.symbol_of(symbol) {
            self.model.definitions[index].written = written;
        }
    }

    /// Makes a value for each mode recordable.
    pub(super) fn add_variable(&mut self, name: &str, values: &[Expr]) {
        self.model.variables.push(Variable { name: name.to_owned(), values: values.to_vec() });
    }
}
