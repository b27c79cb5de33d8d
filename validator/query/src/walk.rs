//! The parts of a `spargebra` tree.

use spargebra::algebra::{AggregateExpression, Expression, GraphPattern, OrderExpression};

/// The patterns and expressions directly inside `pattern`.
pub fn parts(pattern: &mut GraphPattern) -> (Vec<&mut GraphPattern>, Vec<&mut Expression>) {
    use GraphPattern::*;
    match pattern {
        Bgp { .. } | Path { .. } | Values { .. } => (Vec::new(), Vec::new()),
        Join { left, right }
        | Lateral { left, right }
        | Union { left, right }
        | Minus { left, right } => (vec![left, right], Vec::new()),
        LeftJoin { left, right, expression } => {
            (vec![left, right], expression.iter_mut().collect())
        }
        Filter { inner, expr: expression } | Extend { inner, expression, .. } => {
            (vec![inner], vec![expression])
        }
        OrderBy { inner, expression } => (
            vec![inner],
            expression
                .iter_mut()
                .map(|(OrderExpression::Asc(key) | OrderExpression::Desc(key))| key)
                .collect(),
        ),
        Group { inner, aggregates, .. } => {
            let arguments = aggregates.iter_mut().filter_map(|(_, aggregate)| match aggregate {
                AggregateExpression::FunctionCall { expr, .. } => Some(expr),
                AggregateExpression::CountSolutions { .. } => None,
            });
            (vec![inner], arguments.collect())
        }
        Graph { inner, .. }
        | Project { inner, .. }
        | Distinct { inner }
        | Reduced { inner }
        | Slice { inner, .. }
        | Service { inner, .. } => (vec![inner], Vec::new()),
    }
}

/// Calls `visit` on `expression` and all inside it, innermost first. It does not enter `EXISTS`.
pub fn each_expression(expression: &mut Expression, visit: &mut impl FnMut(&mut Expression)) {
    use Expression::*;
    let operands: Vec<&mut Expression> = match expression {
        NamedNode(_) | Literal(_) | Variable(_) | Bound(_) | Exists(_) => Vec::new(),
        Or(a, b)
        | And(a, b)
        | Equal(a, b)
        | SameTerm(a, b)
        | Greater(a, b)
        | GreaterOrEqual(a, b)
        | Less(a, b)
        | LessOrEqual(a, b)
        | Add(a, b)
        | Subtract(a, b)
        | Multiply(a, b)
        | Divide(a, b) => vec![a, b],
        UnaryPlus(a) | UnaryMinus(a) | Not(a) => vec![a],
        If(a, b, c) => vec![a, b, c],
        In(a, list) => list.iter_mut().chain([&mut **a]).collect(),
        Coalesce(list) | FunctionCall(_, list) => list.iter_mut().collect(),
    };
    operands.into_iter().for_each(|operand| each_expression(operand, visit));
    visit(expression);
}

/// Calls `visit` on `pattern` and all inside it, those of `EXISTS` included, innermost first.
pub fn each_pattern(pattern: &mut GraphPattern, visit: &mut dyn FnMut(&mut GraphPattern)) {
    let (patterns, expressions) = parts(pattern);
    patterns.into_iter().for_each(|inner| each_pattern(inner, visit));
    for expression in expressions {
        each_expression(expression, &mut |inner| {
            if let Expression::Exists(pattern) = inner {
                each_pattern(pattern, visit);
            }
        });
    }
    visit(pattern);
}
