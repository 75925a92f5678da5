// Boolean formulas as ordered binary decision diagrams, in which formulas that mean the same are one object.

/** "If the variable holds then `yes`, else `no`". Variables are numbers, and rise from the root to the leaves. */
export interface Formula {
  readonly id: number;
  readonly variable: number;
  readonly yes: Formula;
  readonly no: Formula;
}

export const FALSE = { id: 0, variable: Number.POSITIVE_INFINITY } as Formula;
export const TRUE = { id: 1, variable: Number.POSITIVE_INFINITY } as Formula;

export class Formulas {
  private readonly known = new Map<string, Formula>();
  private lastId = TRUE.id;

  get size(): number {
    return this.known.size;
  }

  /** Frees memory. Older formulas stay valid, though no longer the only ones with their meaning. */
  forget(): void {
    this.known.clear();
  }

  variable(variable: number): Formula {
    return this.branch(variable, TRUE, FALSE);
  }

  and(a: Formula, b: Formula): Formula {
    return this.choose(a, b, FALSE);
  }

  or(a: Formula, b: Formula): Formula {
    return this.choose(a, TRUE, b);
  }

  not(a: Formula): Formula {
    return this.choose(a, FALSE, TRUE);
  }

  /** The formula with each variable replaced by a formula. */
  substitute(
    formula: Formula,
    replacement: (variable: number) => Formula,
    done = new Map<Formula, Formula>(),
  ): Formula {
    if (formula === TRUE || formula === FALSE) return formula;
    const result =
      done.get(formula) ??
      this.choose(
        replacement(formula.variable),
        this.substitute(formula.yes, replacement, done),
        this.substitute(formula.no, replacement, done),
      );
    done.set(formula, result);
    return result;
  }

  private choose(condition: Formula, yes: Formula, no: Formula): Formula {
    if (condition === TRUE || yes === no) return yes;
    if (condition === FALSE) return no;
    const key = `${condition.id}?${yes.id}:${no.id}`;
    const first = Math.min(condition.variable, yes.variable, no.variable);
    const given = (side: 'yes' | 'no'): Formula => {
      const part = (formula: Formula): Formula => (formula.variable === first ? formula[side] : formula);
      return this.choose(part(condition), part(yes), part(no));
    };
    const result = this.known.get(key) ?? this.branch(first, given('yes'), given('no'));
    this.known.set(key, result);
    return result;
  }

  private branch(variable: number, yes: Formula, no: Formula): Formula {
    if (yes === no) return yes;
    const key = `${variable} ${yes.id} ${no.id}`;
    const result = this.known.get(key) ?? { id: ++this.lastId, variable, yes, no };
    this.known.set(key, result);
    return result;
  }
}
