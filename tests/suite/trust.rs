//! Families that the host has checked itself.

use tyeq::text::{Script, dump};
use tyeq::{Context, ErrorKind, Family, Verdict};

use crate::cases::first_error;
use crate::solved;
use crate::support::load;

/// Not injective, unless `k` is known to be the kind of `a`.
const ID: &str = "type family Id k a = r | r -> k a\ntype instance Id k a = a\n";

#[test]
fn trust_skips_overlap_until_it_is_released() {
    let mut cx = Context::new();
    let (family, a) = (cx.family("F", 1).unwrap(), cx.rigid("a").unwrap());
    let [one, two] = [1, 2].map(|n| cx.number(n).unwrap());
    let call = cx.call(family, &[one]).unwrap();
    cx.instance(call, one, 0).unwrap();
    let (untrusted, mut fork) = (cx.mark(), cx.fork());

    cx.set_trusted(family).unwrap();
    let trusted = cx.mark();
    cx.set_trusted(family).unwrap();
    cx.release(trusted).unwrap();
    cx.instance(call, two, 0).unwrap();
    assert_eq!(cx.instance(call, a, 0).unwrap_err().kind(), ErrorKind::Equation);

    cx.release(untrusted).unwrap();
    for cx in [&mut cx, &mut fork] {
        assert_eq!(cx.instance(call, two, 0).unwrap_err().kind(), ErrorKind::Equation);
    }
    assert_eq!(cx.set_trusted(Family::from_raw(2)).unwrap_err().kind(), ErrorKind::Handle);
}

#[test]
fn the_pragma_may_stand_anywhere() {
    // Long enough that the reader has not seen what follows it.
    let gap = "let $unused = (a, b, c)\n".repeat(50);
    let parts = [
        "data Type, Int\ntype family Id k a = r | r -> k a\n",
        "type instance Id k a = a\n",
        "type family Étiquette k a = r | r -> k a where\n  Étiquette k a = [Later a]\n",
        "type family Later a\ntype instance Later Int = Int\nsolve: |-\n",
        "type instance Later [a] = a\ntype instance Later [Int] = Type\n",
        "solve: |- Id Type ?a ~ Int, Étiquette Type Int ~ [Int]\n",
    ];
    for pragma in [
        "{-# TRUSTED Id Étiquette Later #-}\n",
        "{-#TRUSTED Id,E\u{301}tiquette,\n  Missing, Later#-}\n",
        "{-# TRUSTED Later #-} {-# TRUSTED Étiquette, Id, Id #-}\n",
    ] {
        for place in 0..=parts.len() {
            let mut text = parts.to_vec();
            text.insert(place, pragma);
            solved(&text.concat());
            solved(&text.join(&gap));
        }
    }
}

#[test]
fn only_a_pragma_that_names_the_family_trusts_it() {
    for other in [
        "",
        "{-# TRUSTED #-}",
        "{-# TRUSTED Other, Int, id, (%) #-}",
        "{-# UNTRUSTED Id #-}",
        "{- TRUSTED Id -}",
        "-- {-# TRUSTED Id #-}",
        "{- {-# TRUSTED Id #-} -}",
        "let $s = \"{-# TRUSTED Id #-}\"",
    ] {
        let rest = format!("data Int\ntype family Other a\n{other}\n");
        assert!(Script::read(&mut Context::new(), &rest).is_ok(), "{other}");
        assert!(first_error(&format!("{ID}{rest}")).message().contains("not injective"), "{other}");
    }
}

#[test]
fn a_trusted_equation_must_be_well_formed() {
    for equation in ["F a = b", "F (F a) = a", "F ?x = 1"] {
        for body in ["\ntype instance", " where\n "] {
            let text = format!("type family F a{body} {equation}\n{{-# TRUSTED F #-}}");
            assert_eq!(&text[first_error(&text).spans()[0].clone()], equation);
        }
    }
}

#[test]
fn a_dump_keeps_trust() {
    let (cx, task) = load(&format!(
        "{ID}type family Idle a\ntype family Plain a\n\
         solve: |- Id (Idle 1) (Plain 2) ~ Plain 2\n{{-# TRUSTED Id Idle #-}}"
    ));
    let dumped = dump(&cx, &task.query, task.question).unwrap();
    let pragmas: Vec<_> = dumped.lines().filter(|line| line.starts_with("{-#")).collect();
    assert_eq!(pragmas, ["{-# TRUSTED Id #-}", "{-# TRUSTED Idle #-}"]);
    let (mut cx, task) = load(&dumped);
    assert_eq!(task.run(&mut cx).unwrap().verdict(), Verdict::Solved);
    assert_eq!(dump(&cx, &task.query, task.question).unwrap(), dumped);
}
