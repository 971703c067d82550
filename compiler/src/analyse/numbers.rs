//! Finds the arguments that a predicate uses as numbers, for the `types` pass. The result is only
//! an estimate: the code checks it.

use aipsim::{Cell, Tag, Tags, Terms};

use crate::ir::analysed::AnalysedClause;
use crate::ir::fact::Fact;
use crate::ir::goal::{Goal, Test};
use crate::ir::lowered::Clause;
use crate::ir::store::Variable;

/// How many subterms of an expression are searched for its operands.
const SEARCHED_SUBTERMS: usize = 64;

/// Whether it pays to check once, at the entry, that an argument is a number: because a loop
/// then never checks it again, or because every clause would check it and some more than once.
pub fn pays_to_check(clauses: &[AnalysedClause], argument: usize) -> bool {
    let (mut loops, mut always, mut repeatedly) = (false, true, false);
    for AnalysedClause {
        lowered: clause,
        occurrences,
    } in clauses
    {
        let parameter = clause.head[argument];
        let Some(variable) = clause.store.variable(parameter) else {
            if !Fact::of_term(&clause.store, parameter).is(Tags::NUMBER) {
                return false;
            }
            continue;
        };
        let mut usage = Usage::new(clause, variable, argument);
        usage.goals(&clause.body);
        if usage.polymorphic {
            return false;
        }
        let in_head = occurrences
            .from(variable, 0)
            .take_while(|&it| it == 0)
            .count();
        let needed = usage.before_call && in_head == 1;
        loops |= needed && usage.passes_number;
        repeatedly |= needed && usage.evaluations > 1;
        always &= needed;
    }
    loops || always && repeatedly
}

/// How a clause uses the variable that is one of its arguments.
struct Usage<'a> {
    clause: &'a Clause,
    variable: Variable,
    argument: usize,
    evaluations: usize,
    /// Whether it is evaluated before anything could bind it.
    before_call: bool,
    /// Whether a goal so far could have bound it.
    may_be_bound: bool,
    /// Whether a self-call has a number for the argument, given that this call has.
    passes_number: bool,
    /// Whether the clause expects other terms too, since it starts by testing for them.
    polymorphic: bool,
    /// The results of the `is/2` goals so far.
    results: Vec<Cell>,
}

impl<'a> Usage<'a> {
    fn new(clause: &'a Clause, variable: Variable, argument: usize) -> Usage<'a> {
        Usage {
            clause,
            variable,
            argument,
            evaluations: 0,
            before_call: false,
            may_be_bound: false,
            passes_number: false,
            polymorphic: false,
            results: Vec::new(),
        }
    }

    fn count(&self, term: Cell) -> usize {
        let variables = self.clause.store.first_variables(term, SEARCHED_SUBTERMS);
        variables.filter(|&it| it == self.variable).count()
    }

    fn evaluate(&mut self, expression: Cell) {
        self.evaluations += self.count(expression);
        self.before_call |= self.evaluations > 0 && !self.may_be_bound;
    }

    fn goals(&mut self, goals: &[Goal]) {
        let store = &self.clause.store;
        for goal in goals {
            match *goal {
                Goal::Is(result, expression) => {
                    self.evaluate(expression);
                    self.may_be_bound |= self.count(result) > 0;
                    self.results.push(store.deref(result));
                }
                Goal::Test(Test::Numbers(_, left, right)) => {
                    self.evaluate(left);
                    self.evaluate(right);
                }
                Goal::Test(Test::Tags(tags, of)) if store.variable(of) == Some(self.variable) => {
                    self.polymorphic |= self.evaluations == 0 && !Tags::NUMBER.contains(tags);
                    self.evaluate(of);
                }
                Goal::Unify(ref pairs) => {
                    self.may_be_bound |= pairs
                        .iter()
                        .any(|&(a, b)| self.count(a) + self.count(b) > 0)
                }
                Goal::Call {
                    ref arguments,
                    recursive,
                    ..
                } => {
                    self.may_be_bound |= arguments.iter().any(|&it| self.count(it) > 0);
                    if recursive {
                        let given = store.deref(arguments[self.argument]);
                        self.passes_number |= store.variable(given) == Some(self.variable)
                            || given.is(Tag::Integer)
                            || self
                                .results
                                .iter()
                                .rev()
                                .take(SEARCHED_SUBTERMS)
                                .any(|&it| it == given);
                    }
                }
                Goal::Choice(ref branches) => {
                    for branch in branches {
                        self.goals(&branch.condition);
                        self.goals(&branch.body);
                    }
                }
                _ => {}
            }
        }
    }
}
