//! Matrices that the script itself calls sparse.

use crate::builtins::prelude::*;
use crate::linalg::{Csc, on_compressed};
use crate::value::Subscript;

pub const TOPIC: Topic = Topic { name: "sparse", natives: NATIVES, source: include_str!("sparse.qm") };

#[rustfmt::skip]
const NATIVES: &[Builtin] = &[
    builtin("S = sparse(A) | S = sparse(m, n) | S = sparse(rows, columns, values) | S = sparse(rows, columns, values, m, n, room)",
        "A sparse matrix; values at one place are added.", "sparse([1 2], [2 3], [5 7], 3, 3)", sparse),
    builtin("A = full(S)", "The same matrix, no longer sparse.", "full(speye(2))", |call| one(call.take(0).with_sparsity(Sparsity::Full)?)),
    builtin("t = issparse(A)", "Whether a matrix was made sparse.", "issparse(speye(2))", |call| one(call.args[0].is_sparse())),
    builtin("S = speye | S = speye(n) | S = speye(m, n)", "The sparse identity.", "speye(3)", speye),
    builtin("n = nnz(A)", "The number of elements that are not zero.", "nnz(eye(3))", |call| one(call.get(0, Value::nnz)?)),
    builtin("s = sums_at(places, values, n)", "", "", sums_at),
];

/// A column of sums, to which each value is added at its place.
fn sums_at(call: &mut Call) -> Returns {
    fn add_up<T: Scalar>(places: &[f64], values: &[T], count: usize) -> Returns {
        let mut sums = Array::<T>::zeros(Shape::matrix(count, 1))?;
        for (k, &place) in places.iter().enumerate() {
            stop::check_at(k)?;
            match Subscript::position(place).and_then(|place| sums.data_mut().get_mut(place)) {
                Some(sum) => *sum += stretched(values, k),
                None => bail!("a place must be a whole number from 1 to {count}, not {place}"),
            }
        }
        one(sums)
    }
    let (places, count) = (call.reals(0)?, call.count(2)?);
    on_dense!(call.dense(1)?, values => add_up(places.data(), values.data(), count))
}

fn marked(matrix: Matrix, class: Option<Class>) -> Returns {
    one(Value::numeric(matrix, class.filter(|&class| class == Class::Logical).unwrap_or_default(), Sparsity::Sparse))
}

fn speye(call: &mut Call) -> Returns {
    match *call.size(0)?.extents() {
        [rows, cols] => marked(Matrix::identity(rows, cols)?, None),
        _ => Err(call.expected(0, "one or two sizes")),
    }
}

/// A single item stands for all.
#[inline(always)]
fn stretched<T: Copy>(items: &[T], k: usize) -> T {
    items[k.min(items.len() - 1)]
}

fn sparse(call: &mut Call) -> Returns {
    match call.args.len() {
        1 if call.args[0].view().is_some() => return one(call.take(0).with_sparsity(Sparsity::Sparse)?),
        1 => {
            let matrix = on_compressed!(call.matrix(0)?.compressed()?, s => s.try_into_owned()?.into());
            return marked(matrix, call.args[0].class());
        }
        2 => return marked(Csc::<f64>::zeros(call.count(0)?, call.count(1)?)?.into(), None),
        4 => return Err(call.expected(3, "both sizes or none")),
        _ => {}
    }
    let lens = [0, 1, 2].map(|k| call.args[k].numel());
    let count = lens.into_iter().find(|&len| len != 1).unwrap_or(1);
    if let Some(k) = lens.iter().position(|&len| len != 1 && len != count) {
        return Err(error!("sparse got {} rows, {} columns and {} values", lens[0], lens[1], lens[2]).blame(k));
    }
    let places = |k: usize| -> Result<(Vec<usize>, usize)> {
        let places = call.get(k, |arg| Subscript::from_value(&arg.clone().with_class(Class::Double)?))?;
        let reach = places.reach();
        let extent = if call.args.len() > 3 { call.count(k + 3)? } else { reach };
        if reach > extent {
            return Err(error!("index {reach} is past the size {extent}").blame(k).blame(k + 3));
        }
        Ok((if let Subscript::List(list) = places { list.into_data() } else { places.iter(0).collect() }, extent))
    };
    let ((row_of, rows), (col_of, cols), class) = (places(0)?, places(1)?, call.args[2].class());
    let matrix = on_dense!(call.dense(2)?, values => {
        let entry = |k: usize| (stretched(&row_of, k), stretched(&col_of, k), stretched(values.data(), k));
        let merge = |a, b| if class == Some(Class::Logical) && Scalar::is_nonzero(a) { a } else { a + b };
        Csc::from_numbered_entries(rows, cols, count, entry, &merge)?.into()
    });
    marked(matrix, class)
}
