# The series that `vintage=today` downloads and `nkbr data import` checks. See docs/data.md.
#   range      every value must lie in it
#   median     the median since 1996 must lie in it: this catches a wrong unit
#   ended      the publisher has stopped, so an old last date is no cause for a warning
#   mean_of_days  an import may average daily values, as it may if a source is daily
#   sources    tried in order. `daily: true` averages days into the series' frequency; `start`
#              drops earlier dates; `unit` must appear in the unit that IBGE or Ipeadata states;
#              `labels` are the words by which a SIDRA export of the series is recognised;
#              `stand_in` describes a source that is not quite the series

ipca:
  description: IPCA inflation
  unit: "% a month"
  frequency: monthly
  range: [-5, 100]
  median: [0.05, 2]
  sources:
    - {provider: sgs, code: 433}
    - provider: ibge
      code: t1737/v63
      unit: "%"
      labels: [IPCA - Variação mensal]

ipca_free:
  description: IPCA inflation, free prices
  unit: "% a month"
  frequency: monthly
  range: [-5, 100]
  median: [0.05, 2]
  sources:
    - {provider: sgs, code: 11428}

ipca_administered:
  description: IPCA inflation, administered prices
  unit: "% a month"
  frequency: monthly
  range: [-10, 100]
  median: [0.05, 2]
  sources:
    - {provider: sgs, code: 4449}

selic:
  description: Selic accumulated in the month, annualised
  unit: "% a year"
  frequency: monthly
  range: [0, 10000000]
  median: [1.8, 60]
  sources:
    - {provider: sgs, code: 4189}
    - {provider: sgs, code: 1178, daily: true, start: 1986-06-04}

cdi:
  description: CDI overnight rate
  unit: "% a year"
  frequency: daily
  range: [0, 200]
  median: [1.5, 60]
  sources:
    - {provider: sgs, code: 4389, start: 1995-01-01}

ibc_br:
  description: IBC-Br, seasonally adjusted
  unit: index
  frequency: monthly
  range: [20, 500]
  sources:
    - {provider: sgs, code: 24364}

ibc_br_nsa:
  description: IBC-Br, unadjusted
  unit: index
  frequency: monthly
  range: [20, 500]
  sources:
    - {provider: sgs, code: 24363}

industrial_production:
  description: Industrial production, seasonally adjusted
  unit: index
  frequency: monthly
  range: [20, 500]
  sources:
    - provider: ibge
      code: t8888/v12607/c544=129314
      unit: Número-índice
      labels: [Número-índice com ajuste sazonal, Indústria geral]
    - {provider: sgs, code: 28503, confirmed: false}

industrial_production_nsa:
  description: Industrial production, unadjusted
  unit: index
  frequency: monthly
  range: [20, 500]
  sources:
    - {provider: sgs, code: 21859}
    - provider: ibge
      code: t8888/v12606/c544=129314
      unit: Número-índice
      labels: [Número-índice (2022=100), Indústria geral]

industrial_production_old_nsa:
  description: Industrial production, discontinued survey, unadjusted
  unit: index
  frequency: monthly
  range: [20, 500]
  ended: true
  sources:
    - {provider: sgs, code: 11064, confirmed: false}

gdp:
  description: GDP volume, seasonally adjusted
  unit: index
  frequency: quarterly
  range: [20, 500]
  sources:
    - {provider: sgs, code: 22109}
    - provider: ibge
      code: t1621/v584/c11255=90707
      unit: Número-índice
      labels: [PIB a preços de mercado]

gdp_industry:
  description: Industry value added, seasonally adjusted
  unit: index
  frequency: quarterly
  range: [20, 500]
  sources:
    - provider: ibge
      code: t1621/v584/c11255=90691
      unit: Número-índice
      labels: [Indústria - total]
    - {provider: sgs, code: 22106}

gdp_nominal:
  description: Monthly nominal GDP
  unit: R$ million
  frequency: monthly
  range: [0, 100000000]
  median: [30000, 10000000]
  sources:
    - {provider: sgs, code: 4380}

brl_usd:
  description: Exchange rate, monthly average
  unit: R$ per US$
  frequency: monthly
  range: [0.5, 50]
  median: [0.9, 30]
  mean_of_days: true
  note: selling rate
  sources:
    - {provider: sgs, code: 3698, start: 1994-07-01}

reer:
  description: Real effective exchange rate; up is depreciation
  unit: index
  frequency: monthly
  range: [20, 500]
  sources:
    - {provider: sgs, code: 11752}

ic_br:
  description: IC-Br commodity prices in R$
  unit: index
  frequency: monthly
  range: [10, 5000]
  sources:
    - {provider: sgs, code: 27574}

oil:
  description: WTI oil price
  unit: US$ a barrel
  frequency: monthly
  range: [1, 1000]
  sources:
    - {provider: fred, code: DCOILWTICO, daily: true}

inflation_target:
  description: Inflation target
  unit: "% a year"
  frequency: annual
  range: [1, 15]
  sources:
    - {provider: sgs, code: 13521}

us_cpi:
  description: US CPI-U, seasonally adjusted
  unit: index
  frequency: monthly
  range: [15, 2000]
  note: October 2025 was never published
  sources:
    - {provider: fred, code: CPIAUCSL}

us_fed_funds:
  description: Effective federal funds rate
  unit: "% a year"
  frequency: monthly
  range: [-1, 30]
  sources:
    - {provider: fred, code: FEDFUNDS}
    - {provider: fred, code: DFF, daily: true}

us_gdp:
  description: US real GDP
  unit: billion chained US$
  frequency: quarterly
  range: [1000, 100000]
  sources:
    - {provider: fred, code: GDPC1}

focus_ipca_next_month:
  description: Focus median for next month's IPCA, dated by survey month
  unit: "% a month"
  frequency: monthly
  range: [-3, 10]
  median: [0.05, 2]
  sources:
    - {provider: focus, code: next_month/IPCA, daily: true}

focus_ipca_12m:
  description: Focus median for IPCA over the next 12 months, smoothed
  unit: "% a year"
  frequency: monthly
  range: [0, 50]
  median: [2, 20]
  sources:
    - {provider: focus, code: 12_months/IPCA, daily: true}
    - provider: ipeadata
      code: BM12_IPCAEXP1212
      confirmed: false
      stand_in: Focus mean, not median, for IPCA over the next 12 months, as Ipeadata copies it

pme_employed:
  description: Persons employed, six metropolitan areas
  unit: thousand
  frequency: monthly
  range: [10000, 40000]
  ended: true
  sources:
    - {provider: sgs, code: 10812, confirmed: false}

pme_real_earnings:
  description: Average real effective earnings
  unit: R$, constant prices
  frequency: monthly
  range: [300, 10000]
  ended: true
  sources:
    - {provider: sgs, code: 10790, confirmed: false}

pnadc_wage_bill:
  description: Nominal usual wage bill, moving quarter ending in the month
  unit: R$ million
  frequency: monthly
  range: [50000, 5000000]
  sources:
    - provider: ibge
      code: t6392/v6288
      unit: Milhões de Reais
      confirmed: false
      labels: [Massa de rendimento, nominal, habitualmente, Milhões de Reais]

pnadc_earnings:
  description: Average nominal usual earnings, moving quarter ending in the month
  unit: R$
  frequency: monthly
  range: [500, 50000]
  sources:
    - provider: ibge
      code: t6390/v5929
      unit: Reais
      confirmed: false
      labels: [Rendimento médio, nominal, habitualmente, (Reais)]

unemployment:
  description: Unemployment rate, monthly, seasonally adjusted
  unit: "%"
  frequency: monthly
  range: [1, 40]
  sources:
    - {provider: ipeadata, code: PNADC12_TDESOCMD12, confirmed: false}

real_wage_bill:  # nominal; stored vintages fix the name
  description: Nominal usual wage bill (despite its name), monthly, seasonally adjusted
  unit: R$ million
  frequency: monthly
  range: [50000, 5000000]
  sources:
    - {provider: ipeadata, code: PNADC12_MRTHMD12, confirmed: false}

pre_curve:
  description: B3's DI x Pré reference rates on the last session of each month
  unit: "% a year"
  frequency: panel
  range: [0, 200]
  median: [1.5, 60]
  sources:
    - {provider: b3, code: PRE, start: 2000-01-01}
    - provider: tesouro
      code: prefixado
      stand_in: Zero-coupon rates of retail Treasury bonds (Tesouro Direto), not B3's DI x Pré swaps

di1:
  description: DI1 futures, every contract on the last session of each month
  unit: PU, 100000 at maturity
  frequency: panel
  range: [100, 100000]
  sources:
    - {provider: b3, code: DI1, start: 2022-11-01}
