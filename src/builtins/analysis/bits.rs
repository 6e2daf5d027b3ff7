//! Bits and digits of whole numbers, which count as unsigned and 64 bits wide.

use super::{is_whole, take_checked, zip_reals};
use crate::builtins::prelude::*;

pub const TOPIC: Topic = Topic { name: "bits", natives: NATIVES, source: include_str!("bits.qm") };

#[rustfmt::skip]
const NATIVES: &[Builtin] = &[
    builtin("c = bitand(a, b)", "The bits that are set in both.", "bitand(12, 10)", |call| combine(call, |a, b| a & b))
        .on_reals(OnReals::Binary(|a, b| combined(a, b, |a, b| a & b))),
    builtin("c = bitor(a, b)", "The bits that are set in either.", "bitor(12, 10)", |call| combine(call, |a, b| a | b))
        .on_reals(OnReals::Binary(|a, b| combined(a, b, |a, b| a | b))),
    builtin("c = bitxor(a, b)", "The bits that are set in just one.", "bitxor(12, 10)", |call| combine(call, |a, b| a ^ b))
        .on_reals(OnReals::Binary(|a, b| combined(a, b, |a, b| a ^ b))),
    builtin("c = bitshift(a, k)", "Shifts bits k places up, or down if k is negative.", "bitshift(1, 0:3)", bitshift)
        .on_reals(OnReals::Binary(|a, k| if is_bits(a) && is_whole(k) { shifted(a, k) } else { f64::NAN })),
    builtin("b = bitget(a, position)", "The bit at a position, the lowest being 1.", "bitget(11, 4:-1:1)", bitget)
        .on_reals(OnReals::Binary(|a, k| if is_bits(a) && is_position(k) { bit_at(a, k) } else { f64::NAN })),
    builtin("c = bitset(a, position) | c = bitset(a, position, bit)", "Sets or clears the bit at a position.", "bitset(8, 1)", bitset),
    builtin("text = dec2bin(n) | text = dec2bin(n, digits)", "Binary digits as text, a row for each number.", "dec2bin(0:3)",
        |call| to_digits(call, &SYMBOLS[..2], 1)),
    builtin("text = dec2hex(n) | text = dec2hex(n, digits)", "Hexadecimal digits as text.", "dec2hex(255)",
        |call| to_digits(call, &SYMBOLS[..16], 1)),
    builtin("text = dec2base(n, base) | text = dec2base(n, base, digits)", "Digits in a base from 2 to 36, as text.", "dec2base(11, 3)",
        |call| to_digits(call, &SYMBOLS[..base(call)? as usize], 2)),
    builtin("n = bin2dec(text)", "The number for each row of binary digits.", "bin2dec('1011')", |call| from_digits(call, 2)),
    builtin("n = hex2dec(text)", "The number for each row of hexadecimal digits.", "hex2dec('FF')", |call| from_digits(call, 16)),
    builtin("n = base2dec(text, base)", "The number for each row of digits in a base.", "base2dec('102', 3)",
        |call| from_digits(call, base(call)?)),
];

const SYMBOLS: &[u8] = b"0123456789ABCDEFGHIJKLMNOPQRSTUVWXYZ";

fn is_bits(x: f64) -> bool {
    (0.0..u64::MAX as f64).contains(&x) && is_whole(x)
}

fn is_position(x: f64) -> bool {
    (1.0..=64.0).contains(&x) && is_whole(x)
}

fn take_bits(call: &mut Call, k: usize) -> Result<Value> {
    take_checked(call, k, "whole numbers from 0 to 2^64", is_bits)
}

fn take_position(call: &mut Call) -> Result<Value> {
    take_checked(call, 1, "positions from 1 to 64", is_position)
}

#[inline]
fn combined(a: f64, b: f64, f: fn(u64, u64) -> u64) -> f64 {
    if is_bits(a) && is_bits(b) { f(a as u64, b as u64) as f64 } else { f64::NAN }
}

fn shifted(a: f64, k: f64) -> f64 {
    (if k < 0.0 { (a as u64).unbounded_shr(-k as u32) } else { (a as u64).unbounded_shl(k as u32) }) as f64
}

fn bit_at(a: f64, position: f64) -> f64 {
    (a as u64 >> (position as u32 - 1) & 1) as f64
}

fn combine(call: &mut Call, f: fn(u64, u64) -> u64) -> Returns {
    let is_logical = call.args.iter().all(|arg| arg.class() == Some(Class::Logical));
    let result = zip_reals(take_bits(call, 0)?, take_bits(call, 1)?, |a, b| combined(a, b, f))?;
    one(if is_logical { result.with_class(Class::Logical)? } else { result })
}

fn bitshift(call: &mut Call) -> Returns {
    one(zip_reals(take_bits(call, 0)?, take_checked(call, 1, "a whole count of places", is_whole)?, shifted)?)
}

fn bitget(call: &mut Call) -> Returns {
    one(zip_reals(take_bits(call, 0)?, take_position(call)?, bit_at)?)
}

fn bitset(call: &mut Call) -> Returns {
    let (bits, positions) = (take_bits(call, 0)?, take_position(call)?);
    let wanted = if call.args.len() > 2 { take_checked(call, 2, "bits", |x| !x.is_nan())? } else { Value::Real(1.0) };
    // A position's sign carries the bit.
    let signed = zip_reals(positions, wanted, |k, bit| if bit == 0.0 { -k } else { k })?;
    one(zip_reals(bits, signed, |a, k| {
        let mask = 1 << (k.abs() as u32 - 1);
        (if k > 0.0 { a as u64 | mask } else { a as u64 & !mask }) as f64
    })?)
}

fn base(call: &Call) -> Result<u32> {
    match call.integer(1)? {
        base @ 2..=36 => Ok(base as u32),
        base => Err(error!("a base lies from 2 to 36, not at {base}").blame(1)),
    }
}

/// `width` is the position of the argument that gives the least count of digits.
fn to_digits(call: &mut Call, symbols: &[u8], width: usize) -> Returns {
    let (least, base) = (if call.given(width) { call.count(width)? } else { 1 }, symbols.len() as u64);
    let numbers = take_bits(call, 0)?.reals()?.map(|&x| x as u64)?.into_data();
    let Some(largest) = numbers.iter().max() else { return one("") };
    let width = least.max(largest.checked_ilog(base).unwrap_or(0) as usize + 1);
    let digit = |row: usize, col: usize| {
        let digit = base.checked_pow((width - 1 - col).min(64) as u32).map_or(0, |unit| numbers[row] / unit % base);
        f64::from(symbols[digit as usize])
    };
    one(Value::numeric(Array::from_fn(numbers.len(), width, digit)?.into(), Class::Char, Sparsity::Full))
}

fn from_digits(call: &mut Call, base: u32) -> Returns {
    if call.args[0].is_blank() {
        return one(Value::default());
    }
    let number = |text: &String| {
        let prefix = if base == 16 { "0x" } else { "0b" };
        let digits = text.strip_prefix(prefix).filter(|_| matches!(base, 2 | 16)).unwrap_or(text);
        digits.chars().filter(|&c| c != ' ').try_fold(0.0, |sum, c| match c.to_digit(base) {
            Some(digit) => Ok(sum * f64::from(base) + f64::from(digit)),
            None => Err(error!("'{c}' in '{text}' is not a digit in base {base}").blame(0)),
        })
    };
    one(Array::<f64>::column(call.get(0, Value::strings)?.try_map(number)?.into_data()))
}
