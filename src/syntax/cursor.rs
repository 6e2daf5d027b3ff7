//! nom's input and error types, and what the parser remembers as it reads.

use super::ast::FunctionDef;
use super::typography::Folded;
use super::{Span, SyntaxError, explain};
use indexmap::IndexMap;
use nom::error::{ErrorKind, ParseError};
use nom::{Compare, CompareResult, IResult, Input, Needed, Offset, Parser};
use std::cell::{Cell, RefCell};
use std::collections::HashSet;
use std::str::{CharIndices, Chars};

/// The greatest height of the tree. Every later stage recurses over it.
pub const MAX_NESTING: usize = 200;

pub type Parsed<'a, T> = IResult<Cursor<'a>, T, Fault>;

/// A nom parser over a [`Cursor`].
pub trait Rule<'a, T>: Parser<Cursor<'a>, Output = T, Error = Fault> {}
impl<'a, T, P: Parser<Cursor<'a>, Output = T, Error = Fault>> Rule<'a, T> for P {}

pub enum Fault {
    /// Another alternative may fit.
    Mismatch,
    Syntax(Box<SyntaxError>),
    /// The text has to be read again, this time with an `end` for each function.
    FunctionsHaveEnds,
}

impl<I> ParseError<I> for Fault {
    fn from_error_kind(_: I, _: ErrorKind) -> Self {
        Self::Mismatch
    }

    fn append(_: I, _: ErrorKind, other: Self) -> Self {
        other
    }
}

impl From<SyntaxError> for Fault {
    fn from(error: SyntaxError) -> Self {
        Self::Syntax(error.into())
    }
}

impl From<SyntaxError> for nom::Err<Fault> {
    fn from(error: SyntaxError) -> Self {
        Self::Failure(error.into())
    }
}

pub fn mismatch<'a, T>() -> Parsed<'a, T> {
    Err(nom::Err::Error(Fault::Mismatch))
}

/// nom's `cut`, with an explanation: no other alternative is tried.
pub fn expect<'a, T>(mut rule: impl Rule<'a, T>, explain: impl Fn(Cursor<'a>) -> SyntaxError) -> impl Rule<'a, T> {
    move |at| match rule.parse(at) {
        Err(nom::Err::Error(_)) => Err(explain(at).into()),
        outcome => outcome,
    }
}

pub fn spanned<'a, T>(mut rule: impl Rule<'a, T>) -> impl Rule<'a, (T, Span)> {
    move |at: Cursor<'a>| rule.parse(at).map(|(rest, found)| (rest, (found, at.span_to(rest))))
}

/// What surrounds the place being read.
#[derive(Clone, Copy, Default)]
pub struct Surroundings {
    pub bracket: Option<Bracket>,
    pub in_index: bool,
    pub in_loop: bool,
    pub in_function: bool,
    pub depth: usize,
}

/// The innermost open bracket.
#[derive(Clone, Copy)]
pub struct Bracket {
    pub offset: usize,
    pub opener: char,
    pub closer: char,
    /// In `[...]` and `{...}` literals, spaces separate elements and line ends separate rows.
    pub holds_rows: bool,
}

/// The names known to be variables, which never begin a command.
#[derive(Clone, Default)]
pub struct Variables {
    pub names: HashSet<String>,
    /// A `clear` may have removed some.
    pub cleared: bool,
    /// Commands whose names are variables of the workspace. Each is an error unless the text itself assigns the
    /// variable further on, as it does when a script is run for the second time.
    pub doubtful_commands: Vec<(String, SyntaxError)>,
}

pub struct Context<'a> {
    pub folded: &'a Folded<'a>,
    in_workspace: &'a dyn Fn(&str) -> bool,
    pub functions_have_ends: bool,
    pub surroundings: Cell<Surroundings>,
    /// The depth of the deepest node in the subtree being read.
    deepest: Cell<usize>,
    pub variables: RefCell<Variables>,
    /// The functions found so far in the script, or in the function being read.
    pub functions: RefCell<IndexMap<String, FunctionDef>>,
    /// Where blocks begin, and their `end`s, if the `end` is indented less than the block.
    pub outdented: RefCell<Vec<(usize, usize)>>,
    pub ends_in_continuation: Cell<bool>,
}

impl<'a> Context<'a> {
    pub fn new(folded: &'a Folded, in_workspace: &'a dyn Fn(&str) -> bool, functions_have_ends: bool) -> Self {
        let (surroundings, deepest, variables, functions, outdented, ends_in_continuation) = Default::default();
        Self {
            folded,
            in_workspace,
            functions_have_ends,
            surroundings,
            deepest,
            variables,
            functions,
            outdented,
            ends_in_continuation,
        }
    }

    pub fn declare(&self, name: &str) {
        self.variables.borrow_mut().names.insert(name.to_owned());
    }

    pub fn is_variable(&self, name: &str) -> bool {
        self.variables.borrow().names.contains(name)
            || !self.surroundings.get().in_function && (self.in_workspace)(name)
    }
}

/// The text that is left to read.
#[derive(Clone, Copy)]
pub struct Cursor<'a> {
    pub text: &'a str,
    pub context: &'a Context<'a>,
}

impl<'a> Cursor<'a> {
    pub fn new(context: &'a Context<'a>) -> Self {
        Self { text: &context.folded.text, context }
    }

    pub fn position(self) -> usize {
        self.context.folded.text.as_str().offset(self.text)
    }

    pub fn moved_to(self, position: usize) -> Self {
        Self { text: &self.context.folded.text[position..], ..self }
    }

    pub fn before(self) -> &'a str {
        &self.context.folded.text[..self.position()]
    }

    pub fn next_char(self) -> Option<char> {
        self.text.chars().next()
    }

    pub fn span_to(self, rest: Self) -> Span {
        self.span_of(rest.position() - self.position())
    }

    /// The place of the next `length` bytes in the original text.
    pub fn span_of(self, length: usize) -> Span {
        let folded = self.context.folded;
        Span::new(folded.to_original(self.position()), folded.to_original(self.position() + length))
    }

    /// The width of the blanks before this place, if nothing else precedes it on its line.
    pub fn indentation(self) -> Option<usize> {
        let earlier = self.before().trim_end_matches([' ', '\t']);
        let blanks = self.before()[earlier.len()..].chars();
        (earlier.is_empty() || earlier.ends_with('\n')).then(|| blanks.map(|c| if c == '\t' { 4 } else { 1 }).sum())
    }

    pub fn surroundings(self) -> Surroundings {
        self.context.surroundings.get()
    }

    pub fn in_rows(self) -> bool {
        self.surroundings().bracket.is_some_and(|bracket| bracket.holds_rows)
    }

    /// Applies `rule` one level further down the tree, in changed surroundings.
    pub fn descend<T>(self, change: impl FnOnce(&mut Surroundings), mut rule: impl Rule<'a, T>) -> Parsed<'a, T> {
        let outer = self.surroundings();
        if outer.depth >= MAX_NESTING {
            return Err(explain::too_deep(self));
        }
        let mut inner = Surroundings { depth: outer.depth + 1, ..outer };
        change(&mut inner);
        self.context.surroundings.set(inner);
        let deepest = self.context.deepest.replace(inner.depth);
        let outcome = rule.parse(self);
        self.context.deepest.set(deepest.max(self.context.deepest.get()));
        self.context.surroundings.set(outer);
        outcome
    }

    /// Notes that all that was read since the last descent becomes the operand of a new node, as in `(a + b)'`.
    pub fn push_down(self) -> Result<(), nom::Err<Fault>> {
        self.context.deepest.set(self.context.deepest.get() + 1);
        if self.context.deepest.get() > MAX_NESTING { Err(explain::too_deep(self)) } else { Ok(()) }
    }
}

impl<'a> Input for Cursor<'a> {
    type Item = char;
    type Iter = Chars<'a>;
    type IterIndices = CharIndices<'a>;

    fn input_len(&self) -> usize {
        self.text.len()
    }

    fn take(&self, index: usize) -> Self {
        Self { text: &self.text[..index], ..*self }
    }

    fn take_from(&self, index: usize) -> Self {
        Self { text: &self.text[index..], ..*self }
    }

    fn take_split(&self, index: usize) -> (Self, Self) {
        (self.take_from(index), self.take(index))
    }

    fn position<P: Fn(char) -> bool>(&self, predicate: P) -> Option<usize> {
        self.text.find(predicate)
    }

    fn iter_elements(&self) -> Chars<'a> {
        self.text.chars()
    }

    fn iter_indices(&self) -> CharIndices<'a> {
        self.text.char_indices()
    }

    fn slice_index(&self, count: usize) -> Result<usize, Needed> {
        self.text.slice_index(count)
    }
}

impl Compare<&str> for Cursor<'_> {
    fn compare(&self, other: &str) -> CompareResult {
        self.text.compare(other)
    }

    fn compare_no_case(&self, other: &str) -> CompareResult {
        self.text.compare_no_case(other)
    }
}

impl Offset for Cursor<'_> {
    fn offset(&self, second: &Self) -> usize {
        self.text.offset(second.text)
    }
}
