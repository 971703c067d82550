//! The answers of a query.

use aip_runtime::{Query, Stop, Stored};
use aipsim::{Atom, Attributed, Cell, Terms};

use super::convert::read_term;
use super::{Error, Machine, Term};

/// The values of a query's variables in one of its solutions, and the constraints on them.
#[derive(Clone, Debug, PartialEq)]
pub struct Answer {
    bindings: Vec<(String, Term)>,
    constraints: Option<Vec<Term>>,
}

impl Answer {
    /// The value of the variable with this name.
    pub fn get(&self, name: &str) -> Option<&Term> {
        self.iter()
            .find(|(known, _)| *known == name)
            .map(|(_, value)| value)
    }

    /// Each name and value, in the order of the query.
    pub fn iter(&self) -> impl Iterator<Item = (&str, &Term)> {
        self.bindings
            .iter()
            .map(|(name, value)| (name.as_str(), value))
    }

    /// The goals that still constrain the variables in the values, as `copy_term/3` gives them. The
    /// answer holds only where they do. A variable has the same number here as in the values.
    ///
    /// It is `None` if there are constraints that no [`Term`] can state, because one is cyclic or
    /// because an `attribute_goals//1` rule threw.
    ///
    /// ```
    /// let mut machine = aip_prolog::Machine::new()?;
    /// let answer = machine.query("dif(X, a)")?.next().unwrap()?;
    /// let goal = format!("dif({},a)", answer.get("X").unwrap());
    /// assert_eq!(answer.constraints().unwrap()[0].to_string(), goal);
    /// # Ok::<(), aip_prolog::Error>(())
    /// ```
    pub fn constraints(&self) -> Option<&[Term]> {
        self.constraints.as_deref()
    }
}

/// The answers of a query. It ends after an error.
///
/// Dropping it cuts the remaining answers, and ignores an error of the cleanups that this runs.
/// [`Answers::close`] reports such an error.
pub struct Answers<'a> {
    machine: &'a mut Machine,
    /// `None` once the query is closed.
    query: Option<Query>,
    /// The name of each variable, and its cell in the query's record.
    variables: Vec<(String, Cell)>,
}

impl<'a> Answers<'a> {
    pub(super) fn new(
        machine: &'a mut Machine,
        query: Query,
        variables: Vec<(String, Cell)>,
    ) -> Answers<'a> {
        Answers {
            machine,
            query: Some(query),
            variables,
        }
    }

    /// Cuts the remaining answers. That runs each pending cleanup of `setup_call_cleanup/3`, and
    /// the result tells whether one of them threw or halted.
    pub fn close(mut self) -> Result<(), Error> {
        self.end()
    }

    fn end(&mut self) -> Result<(), Error> {
        let Some(query) = self.query.take() else {
            return Ok(());
        };
        let stop = self.machine.runtime.close_query(query);
        let error = stop.map(|stop| self.machine.error(stop));
        let flushed = self.machine.runtime.streams.flush_all();
        self.machine.panic.resume();
        error.map_or(Ok(flushed?), Err)
    }

    fn advance(&mut self) -> Result<Option<Answer>, Error> {
        let Some(query) = &mut self.query else {
            return Ok(None);
        };
        // The engine looks for an interrupt only now and then, and might first find many answers.
        if self.machine.runtime.interrupter.take() {
            return Err(Error::Interrupted);
        }
        let found = self.machine.runtime.next_answer(query);
        let found = found.map_err(|stop| self.machine.error(stop));
        let runtime = &mut self.machine.runtime;
        runtime.streams.flush_all()?;
        if !found? {
            return Ok(None);
        }
        let (names, variables): (Vec<String>, Vec<Cell>) = self.variables.iter().cloned().unzip();
        let (values, constraints) = runtime
            .uncounted(|runtime| read_with_constraints(runtime, &variables))
            .map_err(|stop| self.machine.error(stop))?;
        let values = values.and_then(|list| list.as_list());
        Ok(Some(Answer {
            bindings: names
                .into_iter()
                .zip(values.ok_or(Error::Cyclic)?)
                .collect(),
            constraints,
        }))
    }
}

/// Copies off the heap the list of what some variables are in the newest query's answer.
fn store_values(runtime: &mut aip_runtime::Machine, variables: &[Cell]) -> Result<Stored, Stop> {
    let values = Vec::from_iter(variables.iter().map(|&it| runtime.answer(it)));
    let heap = &mut runtime.heap;
    let stored = heap.list(values).and_then(|list| heap.store(list));
    stored.map_err(|error| heap.stop_for(error, None, None))
}

/// Reads that list, and the goals for the constraints on its variables. Each is `None`
/// if it cannot be given as a [`Term`].
fn read_with_constraints(
    runtime: &mut aip_runtime::Machine,
    variables: &[Cell],
) -> Result<(Option<Term>, Option<Vec<Term>>), Stop> {
    let stored = store_values(runtime, variables)?;
    let aipsim::Term { mut record, root } = stored.term;
    let plain = read_term(&record, root, &runtime.heap.atoms);
    if stored.attributed.is_empty() {
        return Ok((plain, Some(Vec::new())));
    }

    // A query starts from a record, which has no attributes. So it puts them back itself:
    // put_attr(Variable, Module, Value), ..., copy_term(Term, Copy, Goals).
    let [put_attr, copy_term] = ["put_attr", "copy_term"].map(|it| runtime.heap.atoms.intern(it));
    let results = [(); 2].map(|()| record.new_variable());
    let mut goals = Vec::new();
    for Attributed {
        variable,
        attributes: mut chain,
    } in stored.attributed
    {
        while let &[module, value, rest] = record.arguments(chain) {
            goals.push(record.add_compound(put_attr, &[variable, module, value]));
            chain = rest;
        }
    }
    let last = record.add_compound(copy_term, &[root, results[0], results[1]]);
    let root = goals.into_iter().rfold(last, |rest, goal| {
        record.add_compound(Atom::COMMA, &[goal, rest])
    });
    let mut query = runtime.open_query(&aipsim::Term { record, root }, Atom::SYSTEM);
    let copied = runtime.next_answer(&mut query).map(|succeeded| {
        let both = succeeded
            .then(|| store_values(runtime, &results))?
            .ok()?
            .term;
        read_term(&both.record, both.root, &runtime.heap.atoms)?.as_list()
    });
    runtime.close_query(query);
    match copied {
        Ok(Some(both)) => Ok((Some(both[0].clone()), both[1].as_list())),
        Ok(None) | Err(Stop::Exception(_)) => Ok((plain, None)),
        Err(stop) => Err(stop),
    }
}

impl Iterator for Answers<'_> {
    type Item = Result<Answer, Error>;

    fn next(&mut self) -> Option<Result<Answer, Error>> {
        match self.advance() {
            Ok(Some(answer)) => Some(Ok(answer)),
            Ok(None) => self.end().err().map(Err),
            Err(error) => {
                // The first error is the one to report, as when a cleanup throws during unwinding.
                let _ = self.end();
                Some(Err(error))
            }
        }
    }
}

impl Drop for Answers<'_> {
    fn drop(&mut self) {
        let _ = self.end();
    }
}
