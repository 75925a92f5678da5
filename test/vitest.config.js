import { defineConfig } from 'vitest/config';

export default defineConfig({
  test: {
    testTimeout: 60_000,
    maxWorkers: '100%',
    unstubEnvs: true,
    // Tests talk only to their own servers, whatever proxy the machine has.
    env: Object.fromEntries(
      ['http_proxy', 'https_proxy', 'no_proxy'].flatMap((name) => [name, name.toUpperCase()]).map((name) => [name, '']),
    ),
    projects: [
      {
        extends: true,
        test: { name: 'unit', include: ['test/**/*.test.js'], exclude: ['test/{edge,minio,package}/**'] },
      },
      { extends: true, test: { name: 'edge', include: ['test/edge/**/*.test.js'], hookTimeout: 120_000 } },
      {
        extends: true,
        test: {
          name: 'storage',
          include: ['test/minio/**/*.test.js'],
          globalSetup: 'test/minio/support/setup.js',
          testTimeout: 120_000,
          hookTimeout: 120_000,
        },
      },
      { extends: true, test: { name: 'package', include: ['test/package/**/*.test.js'], testTimeout: 300_000 } },
    ],
  },
});
