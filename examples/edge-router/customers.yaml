# Each customer has a set of the prefixes that it may announce, and one entry as a peer.
sets:
  c1: { file: filters/c1.json } # as `bgpq4 -j` writes it
  c2: { file: filters/c2.txt }
  c3: [198.19.3.0/24]
  c4: [198.19.4.0/24]
  c5: [198.19.5.0/24]
  c6: [198.19.6.0/24]
  c7: [198.19.7.0/24]
  c8: [198.19.8.0/24]
  c9: [198.19.9.0/24]
  c10: [198.19.10.0/24]
  c11: [198.19.11.0/24]
  c12: [198.19.12.0/24]
  c13: [198.19.13.0/24]
  c14: [198.19.14.0/24]
  c15: [198.19.15.0/24]
  c16: [198.19.16.0/24]
  c17: [198.19.17.0/24]
  c18: [198.19.18.0/24]
  c19: [198.19.19.0/24]
  c20: [198.19.20.0/24]
  c21: [198.19.21.0/24]
  c22: [198.19.22.0/24]
  c23: [198.19.23.0/24]
  c24: [198.19.24.0/24]
  c25: [198.19.25.0/24]
  c26: [198.19.26.0/24]
  c27: [198.19.27.0/24]
  c28: [198.19.28.0/24]
  c29: [198.19.29.0/24]
  c30: [198.19.30.0/24]

peers:
  - {
      name: c1,
      address: 198.18.1.2,
      as: 64498,
      group: customer,
      import:
        [{ name: not-theirs, match: { not: { prefix: $c1 } }, action: reject }, from-customer],
    }
  - {
      name: c2,
      address: 198.18.2.2,
      as: 64499,
      group: customer,
      import:
        [{ name: not-theirs, match: { not: { prefix: $c2 } }, action: reject }, from-customer],
    }
  - {
      name: c3,
      address: 198.18.3.2,
      as: 64500,
      group: customer,
      import:
        [{ name: not-theirs, match: { not: { prefix: $c3 } }, action: reject }, from-customer],
    }
  - {
      name: c4,
      address: 198.18.4.2,
      as: 64501,
      group: customer,
      import:
        [{ name: not-theirs, match: { not: { prefix: $c4 } }, action: reject }, from-customer],
    }
  - {
      name: c5,
      address: 198.18.5.2,
      as: 64502,
      group: customer,
      import:
        [{ name: not-theirs, match: { not: { prefix: $c5 } }, action: reject }, from-customer],
    }
  - {
      name: c6,
      address: 198.18.6.2,
      as: 64503,
      group: customer,
      import:
        [{ name: not-theirs, match: { not: { prefix: $c6 } }, action: reject }, from-customer],
    }
  - {
      name: c7,
      address: 198.18.7.2,
      as: 64504,
      group: customer,
      import:
        [{ name: not-theirs, match: { not: { prefix: $c7 } }, action: reject }, from-customer],
    }
  - {
      name: c8,
      address: 198.18.8.2,
      as: 64505,
      group: customer,
      import:
        [{ name: not-theirs, match: { not: { prefix: $c8 } }, action: reject }, from-customer],
    }
  - {
      name: c9,
      address: 198.18.9.2,
      as: 64506,
      group: customer,
      import:
        [{ name: not-theirs, match: { not: { prefix: $c9 } }, action: reject }, from-customer],
    }
  - {
      name: c10,
      address: 198.18.10.2,
      as: 64507,
      group: customer,
      import:
        [{ name: not-theirs, match: { not: { prefix: $c10 } }, action: reject }, from-customer],
    }
  - {
      name: c11,
      address: 198.18.11.2,
      as: 64508,
      group: customer,
      import:
        [{ name: not-theirs, match: { not: { prefix: $c11 } }, action: reject }, from-customer],
    }
  - {
      name: c12,
      address: 198.18.12.2,
      as: 64509,
      group: customer,
      import:
        [{ name: not-theirs, match: { not: { prefix: $c12 } }, action: reject }, from-customer],
    }
  - {
      name: c13,
      address: 198.18.13.2,
      as: 64510,
      group: customer,
      import:
        [{ name: not-theirs, match: { not: { prefix: $c13 } }, action: reject }, from-customer],
    }
  - {
      name: c14,
      address: 198.18.14.2,
      as: 64511,
      group: customer,
      import:
        [{ name: not-theirs, match: { not: { prefix: $c14 } }, action: reject }, from-customer],
    }
  - {
      name: c15,
      address: 198.18.15.2,
      as: 65536,
      group: customer,
      import:
        [{ name: not-theirs, match: { not: { prefix: $c15 } }, action: reject }, from-customer],
    }
  - {
      name: c16,
      address: 198.18.16.2,
      as: 65537,
      group: customer,
      import:
        [{ name: not-theirs, match: { not: { prefix: $c16 } }, action: reject }, from-customer],
    }
  - {
      name: c17,
      address: 198.18.17.2,
      as: 65538,
      group: customer,
      import:
        [{ name: not-theirs, match: { not: { prefix: $c17 } }, action: reject }, from-customer],
    }
  - {
      name: c18,
      address: 198.18.18.2,
      as: 65539,
      group: customer,
      import:
        [{ name: not-theirs, match: { not: { prefix: $c18 } }, action: reject }, from-customer],
    }
  - {
      name: c19,
      address: 198.18.19.2,
      as: 65540,
      group: customer,
      import:
        [{ name: not-theirs, match: { not: { prefix: $c19 } }, action: reject }, from-customer],
    }
  - {
      name: c20,
      address: 198.18.20.2,
      as: 65541,
      group: customer,
      import:
        [{ name: not-theirs, match: { not: { prefix: $c20 } }, action: reject }, from-customer],
    }
  - {
      name: c21,
      address: 198.18.21.2,
      as: 65542,
      group: customer,
      import:
        [{ name: not-theirs, match: { not: { prefix: $c21 } }, action: reject }, from-customer],
    }
  - {
      name: c22,
      address: 198.18.22.2,
      as: 65543,
      group: customer,
      import:
        [{ name: not-theirs, match: { not: { prefix: $c22 } }, action: reject }, from-customer],
    }
  - {
      name: c23,
      address: 198.18.23.2,
      as: 65544,
      group: customer,
      import:
        [{ name: not-theirs, match: { not: { prefix: $c23 } }, action: reject }, from-customer],
    }
  - {
      name: c24,
      address: 198.18.24.2,
      as: 65545,
      group: customer,
      import:
        [{ name: not-theirs, match: { not: { prefix: $c24 } }, action: reject }, from-customer],
    }
  - {
      name: c25,
      address: 198.18.25.2,
      as: 65546,
      group: customer,
      import:
        [{ name: not-theirs, match: { not: { prefix: $c25 } }, action: reject }, from-customer],
    }
  - {
      name: c26,
      address: 198.18.26.2,
      as: 65547,
      group: customer,
      import:
        [{ name: not-theirs, match: { not: { prefix: $c26 } }, action: reject }, from-customer],
    }
  - {
      name: c27,
      address: 198.18.27.2,
      as: 65548,
      group: customer,
      import:
        [{ name: not-theirs, match: { not: { prefix: $c27 } }, action: reject }, from-customer],
    }
  - {
      name: c28,
      address: 198.18.28.2,
      as: 65549,
      group: customer,
      import:
        [{ name: not-theirs, match: { not: { prefix: $c28 } }, action: reject }, from-customer],
    }
  - {
      name: c29,
      address: 198.18.29.2,
      as: 65550,
      group: customer-default,
      import:
        [{ name: not-theirs, match: { not: { prefix: $c29 } }, action: reject }, from-customer],
    }
  - {
      name: c30,
      address: 198.18.30.2,
      as: 65551,
      group: customer-default,
      import:
        [{ name: not-theirs, match: { not: { prefix: $c30 } }, action: reject }, from-customer],
    }
