//! The words by which files and people name the choices of an option.

/// Gives an enum `FromStr` and `Display`, from one list of its variants and their names. `$what`
/// completes "this is not …".
macro_rules! named {
    ($type:ty, $what:literal, $($variant:ident = $name:literal $(| $alias:literal)*),+) => {
        impl std::str::FromStr for $type {
            type Err = crate::error::Error;

            fn from_str(word: &str) -> crate::error::Result<Self> {
                match word {
                    $($name $(| $alias)* => Ok(Self::$variant),)+
                    _ => Err(crate::names::unknown($what, &[$($name),+])),
                }
            }
        }

        impl std::fmt::Display for $type {
            fn fmt(&self, out: &mut std::fmt::Formatter) -> std::fmt::Result {
                out.pad(match self {
                    $(Self::$variant => $name,)+
                })
            }
        }
    };
}

pub(crate) use named;

pub(crate) fn unknown(what: &str, names: &[&str]) -> crate::error::Error {
    let (last, others) = names.split_last().unwrap_or((&"", &[]));
    let fix = format!("write `{}` or `{last}`", others.join("`, `"));
    crate::error::Error::input(format_args!("this is not {what}"), fix)
}
