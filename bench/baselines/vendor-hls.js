// A vendor's own package in a loop. It does not verify its output.
import { readFileSync, writeFileSync } from 'node:fs';

const [input, output, base, now, scheme, keyFile] = process.argv.slice(2);
const key = readFileSync(keyFile, 'utf8');
const expiry = Number(now) + 3600;

const SIGNERS = {
  async akamai() {
    const { default: EdgeAuth } = await import('akamai-edgeauth');
    const signer = new EdgeAuth({ key, endTime: expiry });
    return (url) => `${url}?__token__=${signer.generateURLToken(url.pathname)}`;
  },
  async cloudfront() {
    const { getSignedUrl } = await import('@aws-sdk/cloudfront-signer');
    return ({ href }) => getSignedUrl({ url: href, keyPairId: 'BENCH', privateKey: key, dateLessThan: expiry * 1000 });
  },
  async oss() {
    const { default: Client } = await import('ali-oss');
    const place = { region: 'oss-cn-hangzhou', bucket: 'bench', endpoint: 'http://127.0.0.1:1', cname: true };
    const client = new Client({ ...place, accessKeyId: 'BENCH', accessKeySecret: key, authorizationV4: true });
    return (url) => client.signatureUrlV4('GET', 3600, {}, url.pathname.slice(1));
  },
};

const sign = await SIGNERS[scheme]();
const lines = readFileSync(input, 'utf8').split('\n');
for (const [index, line] of lines.entries()) {
  if (line === '' || line.startsWith('#')) continue;
  const signed = sign(new URL(line, base));
  lines[index] = typeof signed === 'string' ? signed : await signed;
}
writeFileSync(output, lines.join('\n'));
