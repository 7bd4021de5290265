//! Building types, and taking them apart.

use super::Context;
use crate::error::{Error, ErrorKind};
use crate::term::{Common, Constructor, Family, Type, View};
use crate::util::Map;

impl Context {
    /// Declares a constructor. It differs from every other, whatever their names.
    pub fn constructor(&mut self, name: &str) -> Result<Type, Error> {
        self.require_own()?;
        self.literal(Constructor::Declared, name)
    }

    /// A new rigid variable. Rigid variables also serve as the variables of equations.
    pub fn rigid(&mut self, name: &str) -> Result<Type, Error> {
        self.require_own()?;
        self.arena.make_room(name.len())?;
        Ok(self.arena.rigid(name))
    }

    /// A new flexible variable. It is shown with `?` before its name.
    pub fn flexible(&mut self, name: &str) -> Result<Type, Error> {
        self.require_own()?;
        self.arena.make_room(name.len())?;
        Ok(self.arena.flexible(name))
    }

    /// The constructor for a natural number.
    pub fn number(&mut self, value: u64) -> Result<Type, Error> {
        self.arena.make_room(20)?;
        Ok(self.arena.short_number(value))
    }

    /// The constructor for a natural number of any size, from its decimal digits.
    pub fn big_number(&mut self, digits: &str) -> Result<Type, Error> {
        if digits.is_empty() || !digits.bytes().all(|byte| byte.is_ascii_digit()) {
            return Err(Error::new(
                ErrorKind::Syntax,
                "a number has one or more digits, and nothing else",
            ));
        }
        let zeros = digits.len() - digits.trim_start_matches('0').len();
        self.literal(Constructor::Number, &digits[zeros.min(digits.len() - 1)..])
    }

    /// The constructor for a string.
    pub fn string(&mut self, value: &str) -> Result<Type, Error> {
        self.literal(Constructor::String, value)
    }

    /// A built-in constructor on its own: `[]`, `(->)`, `()`, `(,)`, `(,,)` and so on.
    pub fn built_in(&mut self, name: &str) -> Result<Type, Error> {
        let inside = name.strip_prefix('(').and_then(|rest| rest.strip_suffix(')'));
        if name != "[]"
            && !inside.is_some_and(|inside| inside == "->" || inside.bytes().all(|b| b == b','))
        {
            return Err(Error::new(
                ErrorKind::Syntax,
                "the built-in constructors are [], (->), (), (,), (,,) and so on",
            ));
        }
        self.literal(Constructor::BuiltIn, name)
    }

    fn literal(&mut self, sort: Constructor, name: &str) -> Result<Type, Error> {
        self.arena.make_room(name.len())?;
        Ok(self.arena.constructor(sort, name))
    }

    /// `function` applied to `argument`.
    #[inline]
    pub fn apply(&mut self, function: Type, argument: Type) -> Result<Type, Error> {
        let (function, argument) = (self.arena.check(function)?, self.arena.check(argument)?);
        self.arena.make_room(0)?;
        Ok(self.arena.apply(function, argument))
    }

    /// `head` applied to each argument in turn.
    pub fn apply_all(&mut self, head: Type, arguments: &[Type]) -> Result<Type, Error> {
        self.arena.check(head)?;
        self.admit(arguments)?;
        Ok(arguments.iter().fold(head, |function, &argument| self.arena.apply(function, argument)))
    }

    /// Checks the arguments of a type to be built, and that there is room for it.
    #[inline]
    fn admit(&mut self, arguments: &[Type]) -> Result<(), Error> {
        arguments.iter().try_for_each(|&argument| self.arena.check(argument).map(drop))?;
        Ok(self.arena.make_room(16 * arguments.len())?)
    }

    #[inline(always)]
    fn apply_common(&mut self, which: Common, arguments: &[Type]) -> Result<Type, Error> {
        self.admit(arguments)?;
        let head = self.arena.common(which);
        Ok(arguments.iter().fold(head, |function, &argument| self.arena.apply(function, argument)))
    }

    /// `[element]`.
    pub fn list(&mut self, element: Type) -> Result<Type, Error> {
        self.apply_common(Common::List, &[element])
    }

    /// `from -> to`.
    pub fn function(&mut self, from: Type, to: Type) -> Result<Type, Error> {
        self.apply_common(Common::Function, &[from, to])
    }

    /// A tuple. No parts make `()`, and one part is that part.
    pub fn tuple(&mut self, parts: &[Type]) -> Result<Type, Error> {
        match parts.len() {
            1 => self.arena.check(parts[0]),
            2 => self.apply_common(Common::Pair, parts),
            count => {
                self.admit(parts)?;
                let head = self.built_in(&format!("({})", ",".repeat(count.saturating_sub(1))))?;
                self.apply_all(head, parts)
            }
        }
    }

    /// A family applied to exactly its arity of arguments.
    #[inline]
    pub fn call(&mut self, family: Family, arguments: &[Type]) -> Result<Type, Error> {
        let arity = self.arity(family)?;
        if arguments.len() != arity {
            let (name, count) = (self.arena.family_name(family), arguments.len());
            let plural = if arity == 1 { "" } else { "s" };
            let message = format!("`{name}` takes {arity} argument{plural}, but has {count} here");
            return Err(Error::new(ErrorKind::Arity, message));
        }
        self.admit(arguments)?;
        Ok(self.arena.call(family, arguments))
    }

    /// `forall` over some rigid variables, the first outermost. Those variables mean nothing more
    /// in the result, so two types that differ only in them have one handle.
    pub fn forall(&mut self, variables: &[Type], body: Type) -> Result<Type, Error> {
        self.admit(variables)?;
        if let Some(&other) = variables.iter().find(|&&t| self.arena.view(t) != View::Rigid) {
            return Err(Error::handle(other.0, "a rigid variable"));
        }
        let indexes: Map<Type, u32> =
            variables.iter().copied().zip((0..variables.len() as u32).rev()).collect();
        let (body, oldest) = (self.arena.check_closed(body)?, variables.iter().copied().min());
        let body = self.arena.close(body, oldest.unwrap_or(body), |t| indexes.get(&t).copied())?;
        Ok(variables.iter().fold(body, |body, _| self.arena.forall(body)))
    }

    /// The body of a `forall` type, with any type in place of its outermost variable.
    pub fn open(&mut self, forall: Type, value: Type) -> Result<Type, Error> {
        let body = self.arena.body_of(self.arena.check_closed(forall)?);
        let body = body.ok_or_else(|| Error::handle(forall.0, "a `forall` type"))?;
        let value = self.arena.check_closed(value)?;
        Ok(self.arena.open(body, value)?)
    }

    /// The outermost layer of a type.
    #[inline]
    pub fn view(&self, t: Type) -> Result<View<'_>, Error> {
        Ok(self.arena.view(self.arena.check(t)?))
    }

    /// The name of a constructor or variable. That of a literal is its digits or its text.
    pub fn name(&self, t: Type) -> Result<&str, Error> {
        self.arena.name(self.arena.check(t)?).ok_or_else(not_a_symbol)
    }

    /// The tag of a constructor or variable; 0 until it is set.
    pub fn tag(&self, t: Type) -> Result<u64, Error> {
        self.arena.tag(self.arena.check(t)?).ok_or_else(not_a_symbol)
    }

    /// Sets the tag of a constructor or variable.
    pub fn set_tag(&mut self, t: Type, tag: u64) -> Result<(), Error> {
        let t = self.arena.check(t)?;
        *self.arena.tag_mut(t).ok_or_else(not_a_symbol)? = tag;
        Ok(())
    }
}

fn not_a_symbol() -> Error {
    Error::new(ErrorKind::Handle, "only a constructor or a variable has a name and a tag")
}
