//! Arrays joined along an axis, or multiplied as matrices.

use saltate_signal::{Marks, Op};

use super::{Array, Axis, Index, Role, check_shape, stream_order};
use crate::dag::Dag;
use crate::failure::{Outcome, refuse};

impl Dag {
    pub(crate) fn concatenate(&mut self, parts: &[Array], axis: isize) -> Outcome<Array> {
        let Some(model) = parts.iter().find(|part| part.time_axis().is_some()).or(parts.first()) else {
            refuse!("there is nothing to join");
        };
        let axis = model.axis(axis)?;
        let mut inputs = Vec::new();
        let mut widths = Vec::new();
        for part in parts {
            let fits = |index: usize| index == axis || part.axes[index].len == model.axes[index].len;
            if part.rank() != model.rank() || !(0..model.rank()).all(fits) {
                refuse!("shapes {model} and {part} cannot be joined along axis {axis}");
            }
            let mut axes = model.axes.clone();
            axes[axis].len = part.axes[axis].len;
            let part = self.recast(part, axes)?;
            if part.size() > 0 || self.as_constant(part.node).is_none() {
                inputs.push(part.node);
                widths.push(part.axes[axis].len * part.strides()[axis] as usize);
            }
        }
        let mut axes = model.axes.clone();
        axes[axis] = self.joined_axis(&parts.iter().map(|part| &part.axes[axis]).collect::<Vec<_>>())?;
        if axes[axis].is_time() && !model.axes[axis].is_time() {
            axes[axis].role = Role::Plain;
        }
        check_shape(&axes)?;
        let node = match inputs[..] {
            [] => self.constant([])?,
            [only] => only,
            _ if stream_order(&axes).next() == Some(axis) => self.add(Op::Chain, &inputs)?,
            _ => self.add(Op::Interleave { widths }, &inputs)?,
        };
        Ok(Array { node, axes, is_truth: parts.iter().all(|part| part.is_truth) })
    }

    /// Joins the parts along a new first axis.
    pub(crate) fn stack(&mut self, parts: &[Array]) -> Outcome<Array> {
        let parts: Vec<Array> =
            parts.iter().map(|part| self.index_axis(part, 0, &Index::NewAxis)).collect::<Outcome<_>>()?;
        self.concatenate(&parts, 0)
    }

    /// A part without stamps, such as a padding of zeros, continues those of the first part that has some.
    fn joined_axis(&self, parts: &[&Axis]) -> Outcome<Axis> {
        let total = parts.iter().map(|part| part.len).fold(0, usize::saturating_add);
        let is_stamped = |part: &&Axis| part.is_time() && part.len > 0;
        let Some(anchor) = parts.iter().position(is_stamped).or(parts.iter().position(|part| part.is_time()))
        else {
            let role =
                if parts.iter().all(|part| part.role == Role::Node) { Role::Node } else { Role::Plain };
            return Ok(Axis { len: total, role });
        };
        let before: usize = parts[..anchor].iter().map(|part| part.len).sum();
        let stamps = |axis: &Axis| {
            if let Role::Time { stamps, .. } = &axis.role { Some(stamps.clone()) } else { None }
        };
        if matches!(stamps(parts[anchor]), Some(Marks::Listed(_))) {
            self.afford(total)?;
        }
        let even = parts[anchor].sampled(-(before as f64), 1.0, total);
        let mut continued = Vec::new();
        let mut start = 0;
        for part in parts {
            continued.push(even.sampled(start as f64, 1.0, part.len));
            start += part.len;
        }
        if parts.iter().zip(&continued).all(|(part, even)| !is_stamped(part) || part.role == even.role) {
            return Ok(even);
        }
        self.afford(total)?;
        let mut listed = Vec::new();
        for (part, continued) in parts.iter().zip(&continued) {
            if let Some(marks) = stamps(part).or(stamps(continued)) {
                listed.extend(marks.to_vec());
            }
        }
        let Role::Time { period, .. } = even.role else { unreachable!("the anchor is a time axis") };
        Ok(Axis::time(Marks::Listed(listed.into()), period))
    }

    /// `a @ b`, which acts on the nodes of a signal wherever they lie.
    pub(crate) fn apply(&mut self, a: &Array, b: &Array) -> Outcome<Array> {
        let fits_as_matrices =
            matches!(b.rank(), 1 | 2) && a.axes.last().is_some_and(|last| last.len == b.axes[0].len);
        let is_signal = a.time_axis().is_none() && (b.time_axis().is_some() || !fits_as_matrices);
        match b.node_axis() {
            Some(axis) if is_signal && matches!(a.rank(), 1 | 2) => self.mix_nodes(a, b, axis),
            _ => self.matmul(a, b),
        }
    }

    pub(crate) fn mix_nodes(&mut self, matrix: &Array, x: &Array, axis: usize) -> Outcome<Array> {
        if matrix.axes.last().is_none_or(|columns| columns.len != x.axes[axis].len) {
            refuse!("a matrix of shape {matrix} does not fit {} nodes", x.axes[axis].len; "it needs a column for each node");
        }
        let last = x.rank() - 1;
        let x = self.move_axis(x, axis, last)?;
        let columns = self.transpose(matrix)?;
        let mut mixed = self.matmul(&x, &columns)?;
        if matrix.rank() == 1 {
            return Ok(mixed);
        }
        mixed.axes[last].role = Role::Node;
        self.move_axis(&mixed, last, axis)
    }

    pub(crate) fn matmul(&mut self, a: &Array, b: &Array) -> Outcome<Array> {
        if !matches!(b.rank(), 1 | 2)
            || a.axes.last().is_none_or(|last| last.len != b.axes[0].len || last.len == 0)
        {
            refuse!("shapes {a} and {b} cannot be multiplied as matrices");
        }
        if b.time_axis() == Some(1) && a.time_axis().is_none() && a.rank() <= 2 {
            let a = self.transpose(a)?;
            let b = self.transpose(b)?;
            let product = self.matmul(&b, &a)?;
            return self.transpose(&product);
        }
        let a = if a.time_axis() == Some(a.rank() - 1) { self.timeless(a)? } else { a.clone() };
        let b = self.timeless(b)?;
        let axes = [&a.axes[..a.rank() - 1], &b.axes[1..]].concat();
        check_shape(&axes)?;
        let op = Op::Product { inner: b.axes[0].len, columns: b.width() };
        Ok(Array::new(self.add(op, &[a.node, b.node])?, axes))
    }
}
