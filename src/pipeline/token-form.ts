// Compiles a scheme's description into the templates that the kernel follows.

import { hmacKeyOf } from '../kernel/hash-texts.js';
import {
  Algorithm,
  Encoding,
  Field,
  RowFlag,
  TimeFormat,
  TOKEN_FORM,
  TokenForm,
  TokenState,
} from '../kernel/layout.js';
import { Constant, evictConstants, kernel } from '../kernel/memory.js';
import { structAt } from '../kernel/struct.js';
import { templatePart } from '../kernel/template-part.js';
import { edgeTtlOf, fixedValuesOf } from '../schemes/current-token.js';
import type { Scheme } from '../schemes/registry.js';
import { type Form, hashLength, splitTemplate, tokenTemplate } from '../schemes/scheme.js';

export const ALGORITHMS = {
  md5: Algorithm.md5,
  sha256: Algorithm.sha256,
  'hmac-sha256': Algorithm.hmacSha256,
} as const;
const selected = structAt(TOKEN_FORM, TokenForm);
let lastSelected: CompiledForm | undefined;

/** A `current` form takes only the tokens that the run would make: those with its own values and primary key. */
type Role = 'own' | 'current' | 'other';
const FLAGS = { own: 0, current: RowFlag.current, other: RowFlag.hadOtherToken };

/** One form of token, ready to be read, proven or written on the batch's rows of one site. */
export class CompiledForm {
  readonly isInPath: boolean;
  /** The names of the fields that its token carries, in the order of their ranges. */
  private readonly carried: string[] = [];
  private readonly patterns: Constant;
  private readonly patternCount: number;
  private readonly messagesByKey: readonly Constant[];
  private readonly hmacKeys: readonly Constant[];
  private writing: { readonly message: Constant; readonly token: Constant } | undefined;

  constructor(
    private readonly form: Form,
    private readonly scheme: Scheme,
    private readonly role: Role,
  ) {
    const { placement, message, secrets, algorithm, keyEncoding } = form;
    const keys = role === 'current' ? scheme.keys.slice(0, 1) : scheme.keys;
    const fixed = role === 'current' ? fixedValuesOf(scheme) : {};
    const patterns =
      placement.in === 'path'
        ? [[`${placement.folders.slice(1)}/`]]
        : placement.parameters.map((parameter) => parameter.split(/(?<=^[^=]*=)/));
    this.isInPath = placement.in === 'path';
    this.patterns = new Constant(
      patterns
        .flat()
        .map((pattern) => this.compile(pattern, fixed))
        .join(''),
    );
    this.patternCount = patterns.length;
    this.messagesByKey = keys.map((key) => new Constant(this.compile(message, { ...fixed, ...secrets, key })));
    this.hmacKeys = algorithm === 'hmac-sha256' ? keys.map((key) => hmacKeyOf(Buffer.from(key, keyEncoding))) : [];
  }

  /** Returns how many rows have any sign of a token. */
  read(site: number): number {
    this.select(site);
    return kernel.readTokens();
  }

  /** Takes out each token that is found to be `least` or better, and returns how many. */
  remove(site: number, least: TokenState): number {
    if (this.read(site) === 0) return 0;
    for (let key = 0; least === TokenState.proven && key < this.messagesByKey.length; key++) {
      this.useKey(key);
      if (kernel.proveTokens(this.messagesByKey[key]!.address(), key) === 0) break;
    }
    return kernel.removeTokens(least, FLAGS[this.role]);
  }

  /** Writes each link anew with its token, and returns the length of the longest. */
  sign(site: number): number {
    const { values, keys } = this.scheme;
    this.writing ??= {
      message: new Constant(this.compile(this.form.message, { ...values, ...this.form.secrets, key: keys[0]! })),
      token: new Constant(this.compile(tokenTemplate(this.form), values)),
    };
    this.select(site);
    this.useKey(0);
    return kernel.signLinks(this.writing.message.address(), this.writing.token.address());
  }

  private useKey(index: number): void {
    kernel.useAlgorithm(ALGORITHMS[this.form.algorithm], this.hmacKeys[index]?.address() ?? 0);
  }

  private select(site: number): void {
    evictConstants();
    selected.site = site;
    selected.patterns = this.patterns.address();
    if (lastSelected === this) return;
    lastSelected = this;
    const { scope, placement, encoding, timeFormat } = this.form;
    selected.isOwn = Number(this.role !== 'other');
    selected.isInPath = Number(this.isInPath);
    selected.patternCount = this.patternCount;
    selected.ignoresCase = Number(placement.in === 'query' && placement.ignoresCase === true);
    selected.normalisesPath = Number(scope === 'normalised path');
    selected.encoding = Encoding[encoding];
    selected.hashLength = hashLength(this.form);
    selected.timeFormat = TimeFormat[timeFormat];
    selected.edgeTtl = edgeTtlOf(this.form, this.scheme);
  }

  /** A list of TemplateParts, one character a byte. The fields in `values` become literal text. */
  private compile(template: string, values: Readonly<Record<string, string>>): string {
    let [compiled, text] = ['', ''];
    for (const [index, piece] of splitTemplate(template).entries()) {
      const literal = index % 2 === 0 ? piece : values[piece];
      if (literal === undefined) compiled += templatePart(text, this.fieldNamed(piece));
      text = literal === undefined ? '' : text + literal;
    }
    return compiled + templatePart(text, Field.endOfTemplate);
  }

  private fieldNamed(name: string): number {
    if (name === 'path' || name === 'time' || name === 'hash') return Field[name];
    if (!this.carried.includes(name)) this.carried.push(name);
    return Field.firstCarried + this.carried.indexOf(name);
  }
}
