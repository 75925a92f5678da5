/** The compiled kernel. `npm run build` writes binary.js from assembly/. */
export declare const binary: Buffer<ArrayBuffer>;
