//! Writes `pre(x_i, x_j)` as a sum of (target factor) x (source factor), where that is possible and as accurate.
//! Each source factor is then computed once a node, and the work for a connection is a multiply-add. A third factor,
//! which holds only parameters of the connection, goes into its weight.

use saltate_expr::{Binary, Expr, ExprMap, Graph, Node, Unary, Var};

/// Past this many terms, a loop over connections is cheaper.
const MOST_TERMS: usize = 16;

/// Which ends of a connection a value depends on.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) struct Ends {
    pub target: bool,
    pub source: bool,
    /// It has a value of its own for each connection.
    pub connection: bool,
}

impl Ends {
    /// Whether one node can compute it alone.
    pub(super) fn is_one_sided(self) -> bool {
        !(self.connection || self.source && self.target)
    }
}

/// The ends of every node that the roots reach.
pub(super) fn ends(graph: &Graph, roots: &[Expr], of: impl Fn(Var) -> Ends) -> ExprMap<Ends> {
    let mut ends: ExprMap<Ends> = ExprMap::default();
    for expr in graph.reachable(roots) {
        let own = if let Node::Var(var) = graph.node(expr) { of(var) } else { Ends::default() };
        let join = |a: Ends, b: Ends| Ends {
            target: a.target || b.target,
            source: a.source || b.source,
            connection: a.connection || b.connection,
        };
        ends.insert(expr, graph.node(expr).operands().map(|operand| ends[&operand]).fold(own, join));
    }
    ends
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Product {
    pub target: Expr,
    /// `None` for 1.
    pub source: Option<Expr>,
    pub connection: Option<Expr>,
    /// Whether `target` is the same at every node, and so could join the source.
    is_uniform: bool,
}

#[derive(Clone, Debug)]
struct Sum {
    products: Vec<Product>,
    /// Whether its terms can be far larger than their sum, as in `x_j - x_i`. A product of two such sums would
    /// square that loss, so it is left to the loop over connections.
    cancels: bool,
}

pub(super) fn factor(graph: &mut Graph, pre: Expr, ends: &ExprMap<Ends>) -> Option<Vec<Product>> {
    // A product is taken apart, so that a parameter that all connections share stays out of their weights.
    let is_factor = |graph: &Graph, expr: Expr| match ends[&expr] {
        Ends { connection: true, source: false, target: false } => {
            !matches!(graph.node(expr), Node::Binary(Binary::Mul | Binary::Div, ..))
        }
        own => own.is_one_sided(),
    };
    let one = Product { target: graph.constant(1.0), source: None, connection: None, is_uniform: true };
    let mut sums: ExprMap<Sum> = ExprMap::default();
    for expr in graph.reachable_until(&[pre], |expr| is_factor(graph, expr)) {
        let sum = if is_factor(graph, expr) {
            let product = match ends[&expr] {
                Ends { connection: true, .. } => Product { connection: Some(expr), ..one },
                Ends { source: true, .. } => Product { source: Some(expr), ..one },
                Ends { target, .. } => Product { target: expr, is_uniform: !target, ..one },
            };
            Sum { products: vec![product], cancels: false }
        } else {
            combine(graph, graph.node(expr), &sums)?
        };
        sums.insert(expr, merged(graph, sum).filter(|sum| sum.products.len() <= MOST_TERMS)?);
    }
    sums.remove(&pre).map(|sum| sum.products)
}

fn combine(graph: &mut Graph, node: Node, sums: &ExprMap<Sum>) -> Option<Sum> {
    Some(match node {
        Node::Unary(Unary::Neg, x) => negated(graph, &sums[&x]),
        Node::Unary(op @ (Unary::Sin | Unary::Cos), angle) => sine_or_cosine(graph, op, &sums[&angle])?,
        Node::Binary(op @ (Binary::Add | Binary::Sub), a, b) => {
            let b = if op == Binary::Sub { negated(graph, &sums[&b]) } else { sums[&b].clone() };
            Sum { products: [&sums[&a].products[..], &b.products].concat(), cancels: true }
        }
        Node::Binary(op @ (Binary::Mul | Binary::Div), a, b) => {
            let a = &sums[&a];
            let b = &sums[&b];
            if a.cancels && b.cancels || op == Binary::Div && b.products.len() > 1 {
                return None;
            }
            let pairs = a.products.iter().flat_map(|a| b.products.iter().map(move |b| (a, b)));
            let one = graph.constant(1.0);
            let join = |graph: &mut Graph, a: Option<Expr>, b: Option<Expr>| {
                b.map(|b| graph.binary(op, a.unwrap_or(one), b)).or(a)
            };
            let product = |(a, b): (&Product, &Product)| Product {
                target: graph.binary(op, a.target, b.target),
                source: join(graph, a.source, b.source),
                connection: join(graph, a.connection, b.connection),
                is_uniform: a.is_uniform && b.is_uniform,
            };
            Sum { products: pairs.map(product).collect(), cancels: a.cancels || b.cancels }
        }
        _ => return None,
    })
}

fn negated(graph: &mut Graph, sum: &Sum) -> Sum {
    let products =
        sum.products.iter().map(|product| Product { target: graph.neg(product.target), ..*product });
    Sum { products: products.collect(), cancels: sum.cancels }
}

/// The addition theorems, for an angle that is a target's plus a source's.
fn sine_or_cosine(graph: &mut Graph, op: Unary, angle: &Sum) -> Option<Sum> {
    let mut at_target = Vec::new();
    let mut at_source = Vec::new();
    for product in &angle.products {
        match product.source {
            _ if product.connection.is_some() => return None,
            None => at_target.push(product.target),
            Some(source) if product.is_uniform => at_source.push(graph.mul(product.target, source)),
            Some(_) => return None,
        }
    }
    let [[sin_i, cos_i], [sin_j, cos_j]] = [at_target, at_source].map(|terms| {
        // Without its sign, the angle at the target is often the one at the source, and is computed once.
        let angle = graph.sum(terms);
        let (sign, angle) =
            if let Node::Unary(Unary::Neg, x) = graph.node(angle) { (-1.0, x) } else { (1.0, angle) };
        let sine = graph.unary(Unary::Sin, angle);
        [graph.scale(sign, sine), graph.unary(Unary::Cos, angle)]
    });
    let pairs = if op == Unary::Sin {
        [(cos_i, sin_j), (sin_i, cos_j)]
    } else {
        [(cos_i, cos_j), (graph.neg(sin_i), sin_j)]
    };
    let products = pairs.map(|(target, source)| Product {
        target,
        source: Some(source),
        connection: None,
        is_uniform: false,
    });
    Some(Sum { products: products.into(), cancels: false })
}

/// Joins products that share a factor, since each source costs a sum over all connections.
fn merged(graph: &mut Graph, sum: Sum) -> Option<Sum> {
    let mut products: Vec<Product> = Vec::new();
    for new in sum.products {
        if let Some(old) =
            products.iter_mut().find(|old| (old.source, old.connection) == (new.source, new.connection))
        {
            old.target = graph.add(old.target, new.target);
            old.is_uniform &= new.is_uniform;
        } else if let Some(source) = new.source
            && let Some(old) = products.iter_mut().find(|old| {
                (old.target, old.connection) == (new.target, new.connection) && old.source.is_some()
            })
        {
            old.source = Some(graph.add(old.source?, source));
        } else {
            products.push(new);
        }
    }
    Some(Sum { products, cancels: sum.cancels })
}
