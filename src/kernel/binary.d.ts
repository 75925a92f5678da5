/** The compiled kernel in base64. `npm run build` writes binary.js from assembly/. */
export declare const binary: string;
