import { describe, expect, test } from 'vitest';
import { XspfScanner } from '../../src/formats/xspf.js';
import { Kind } from '../../src/links/kind.js';
import { openReader, readText } from '../support/xml-pieces.js';

const read = (text) => readText(XspfScanner, text);

describe('XSPF', () => {
  test('links are the locations of tracks and all images', () => {
    const { links } = read(`<playlist version="1" xmlns="http://xspf.org/ns/0/">
      <location>self.xspf</location><info>about</info><image>cover.png</image>
      <extension application="x"><track><location>no.mp3</location></track></extension>
      <trackList><track>
        <location>a.mp3</location><location>a.ogg</location>
        <image>a.png</image><identifier>id</identifier><link rel="r">link</link>
        <extension application="x"><location>no.mp3</location><image>no.png</image></extension>
      </track></trackList></playlist>`);
    expect(links.map(({ text, kind, line }) => [text, kind, line])).toEqual([
      ['cover.png', Kind.other, 2],
      ['a.mp3', Kind.entry, 5],
      ['a.ogg', Kind.entry, 5],
      ['a.png', Kind.other, 6],
    ]);
  });

  test('xml:base nests, ends with its element, and gives one array for each scope', () => {
    const { links } = read(`<playlist xml:base="https://cdn.example/a&amp;b/"><trackList>
      <track xml:base="one/"><location xml:base="hi/">a</location><image>b</image></track>
      <track><location>c</location></track><track><location>d</location></track>
    </trackList></playlist>`);
    const root = 'https://cdn.example/a&b/';
    expect(links.map(({ bases }) => bases)).toEqual([[[root, 'one/', 'hi/']], [[root, 'one/']], [[root]], [[root]]]);
    expect(links[2].bases).toBe(links[3].bases);
  });

  test('a URL in an unknown place is unread, and one that names something is not', () => {
    const url = 'https://cdn.example/a';
    const names = ['info', 'identifier', 'link', 'license'].map((name) => `<${name}>${url}</${name}>`).join('');
    const document = `<playlist xmlns="http://xspf.org/ns/0/" xml:base="${url}"><location>${url}</location>${names}
      <attribution><location>${url}</location></attribution><!-- ${url} --><trackList><track>${names}
      <meta rel="${url}">${url}1</meta>
      <extension application="${url}"><clip src="${url}2"/><location>${url}3</location></extension>
      </track></trackList></playlist>`;
    expect(read(document)).toMatchObject({
      bytes: document,
      unread: [
        [`${url}1`, 3],
        [`${url}2`, 4],
        [`${url}3`, 4],
      ],
    });
  });

  test('a location is a file name under literalPaths, and draws a warning if it looks like one otherwise', () => {
    const locations = ['No #1 100%.mp3', 'https://cdn.example/a.mp3?b#c.mp3'];
    const tracks = locations.map((location) => `\n<track><location>${location}</location></track>`);
    const document = `<playlist><trackList>${tracks.join('')}</trackList></playlist>`;
    expect(read(document)).toMatchObject({ texts: locations, warningCodes: [['ambiguous-name', 2]] });
    expect(readText(XspfScanner, document, { literalPaths: true })).toMatchObject({
      texts: ['No %231 100%25.mp3', locations[1]],
      warnings: [],
    });
  });

  test('a link comes out before the document ends', () => {
    const reader = openReader(XspfScanner);
    const pieces = [...reader.write('<playlist><trackList><track><location>a.mp3</location>')];
    expect(pieces).toContainEqual(expect.objectContaining({ text: 'a.mp3', bases: undefined }));
  });
});
