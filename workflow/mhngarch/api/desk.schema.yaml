$schema: https://json-schema.org/draft/2020-12/schema
description: >-
  A desk's settings, for `mhngarch risk --config FILE`. But for `title`, each is an argument of
  `fit.risk`. Paths are relative to the file. Keys may be in any letter case.
$defs:
  - &amount
    type: [number, string]
    description: an amount of money such as 250000, or a share of `nav` such as 2.5%
  - &moves
    type: object
    description: "decimals by ticker or group, such as {SPX: -0.2}"
    additionalProperties:
      type: [number, string]
      description: a decimal such as -0.2, or a percentage such as -20%
  - &date
    pattern: '^\d{4}-\d\d-\d\d$'
    description: a date as YYYY-MM-DD
  - &measures
    VaR: *amount
    ES: *amount
    ES_975: *amount
    gross: *amount
    net: *amount
    delta: *amount
    vega: *amount
    scenarios:
      type: object
      description: "the largest loss by the name of a scenario, such as {crash: 900000}"
      additionalProperties: *amount
  - &parts
    type: object
    description: "limits by name, such as {KO: {delta: 500000}}"
    additionalProperties:
      type: object
      description: "limits by measure, such as {delta: 500000}"
      additionalProperties: false
      properties: *measures
type: object
additionalProperties: false
properties:
  title:
    type: string
    description: the book's name, for the page's heading
  nav:
    type: [number, string]
    description: the net asset value, in money
  currency:
    type: string
    description: the currency of the figures, such as USD
  vol_time:
    type: string
    description: trading or calendar, the clock of the file's implied volatilities
  trade:
    type: string
    description: the path of a list of trades
  limits:
    type: object
    description: "limits by measure, such as {VaR: 250000}"
    additionalProperties: false
    properties:
      <<: *measures
      groups: *parts
      underlyings: *parts
  scenarios:
    type: object
    description: "scenarios by name, such as {crash: {shocks: {SPX: -0.2}}}"
    additionalProperties:
      type: object
      description: "`shocks`, or `start` and `end`, and any `vol_shocks`"
      additionalProperties: false
      properties:
        shocks: *moves
        vol_shocks: *moves
        start: *date
        end: *date
        prices:
          description: longer prices to replay
