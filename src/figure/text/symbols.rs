//! The characters that TeX commands stand for.

/// Pairs of a name and its character.
const SYMBOLS: &str = "\
    alpha α beta β gamma γ delta δ epsilon ϵ varepsilon ε zeta ζ eta η theta θ vartheta ϑ iota ι kappa κ lambda λ \
    mu μ nu ν xi ξ omicron ο pi π varpi ϖ rho ρ varrho ϱ sigma σ varsigma ς tau τ upsilon υ phi ϕ varphi φ chi χ psi ψ \
    omega ω Gamma Γ Delta Δ Theta Θ Lambda Λ Xi Ξ Pi Π Sigma Σ Upsilon Υ Phi Φ Psi Ψ Omega Ω \
    imath ı jmath ȷ hbar ℏ hslash ℏ ell ℓ Re ℜ Im ℑ aleph ℵ wp ℘ AA Å o ø infty ∞ partial ∂ nabla ∇ forall ∀ exists ∃ emptyset ∅ \
    langle ⟨ rangle ⟩ vert | lvert | rvert | mid | Vert ‖ lVert ‖ rVert ‖ lfloor ⌊ rfloor ⌋ lceil ⌈ rceil ⌉ \
    lbrace { rbrace } lbrack [ rbrack ] backslash \\ dagger † dag † ddagger ‡ prime ′ circ ∘ degree ° deg ° \
    bullet • cdot · cdots ⋯ ldots … dots … vdots ⋮ times × div ÷ pm ± mp ∓ ast ∗ star ⋆ otimes ⊗ oplus ⊕ odot ⊙ \
    oslash ⊘ wedge ∧ vee ∨ cap ∩ cup ∪ neg ¬ sum ∑ prod ∏ int ∫ iint ∬ oint ∮ surd √ angle ∠ perp ⊥ bot ⊥ top ⊤ \
    parallel ∥ leq ≤ le ≤ geq ≥ ge ≥ neq ≠ ne ≠ ll ≪ gg ≫ lesssim ≲ gtrsim ≳ approx ≈ sim ∼ simeq ≃ cong ≅ equiv ≡ \
    propto ∝ in ∈ notin ∉ ni ∋ subset ⊂ supset ⊃ subseteq ⊆ supseteq ⊇ to → rightarrow → leftarrow ← gets ← \
    uparrow ↑ downarrow ↓ updownarrow ↕ leftrightarrow ↔ Rightarrow ⇒ Leftarrow ⇐ Uparrow ⇑ Downarrow ⇓ \
    Leftrightarrow ⇔ longrightarrow ⟶ longleftarrow ⟵ mapsto ↦ nearrow ↗ searrow ↘ square □ triangle △ diamond ⋄ \
    copyright © clubsuit ♣ diamondsuit ♢ heartsuit ♡ spadesuit ♠";

/// Commands that write their own name, upright.
const FUNCTIONS: &str =
    "sin cos tan cot sec csc sinh cosh tanh coth arcsin arccos arctan exp log ln lg lim max min det dim arg Tr tr";

/// Characters that get room on both sides in a formula.
pub const OPERATORS: &str = "=+−±∓×≤≥≠≪≫≲≳≈∼≃≅≡∝∈→←↔⇒⇐⇔⊗⊕";

pub fn symbol(name: &str) -> Option<char> {
    let mut words = SYMBOLS.split(' ');
    std::iter::from_fn(|| words.next().zip(words.next())).find(|pair| pair.0 == name)?.1.chars().next()
}

pub fn is_function(name: &str) -> bool {
    FUNCTIONS.split(' ').any(|function| function == name)
}

/// A letter's counterpart in a list of pairs, such as `"RℝCℂ"`.
pub fn counterpart(pairs: &str, letter: char) -> Option<char> {
    let mut characters = pairs.chars();
    std::iter::from_fn(|| characters.next().zip(characters.next())).find(|pair| pair.0 == letter).map(|pair| pair.1)
}

pub const BLACKBOARD: &str = "CℂHℍNℕPℙQℚRℝZℤ1𝟙";
pub const CALLIGRAPHIC: &str = "BℬEℰFℱHℋIℐLℒMℳRℛ";
pub const SUPERSCRIPTS: &str = "0⁰1¹2²3³4⁴5⁵6⁶7⁷8⁸9⁹+⁺-⁻−⁻=⁼(⁽)⁾nⁿiⁱxˣyʸzᶻTᵀ††′′**°°";
pub const SUBSCRIPTS: &str = "0₀1₁2₂3₃4₄5₅6₆7₇8₈9₉+₊-₋−₋=₌(₍)₎aₐeₑiᵢjⱼkₖlₗmₘnₙoₒpₚrᵣsₛtₜxₓ";
