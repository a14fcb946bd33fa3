# Scenarios 2 to 5 of Munhoz and Morabito, as changes to examples/paper. The sizes of the changes are synthetic.
- name: No spot fruit
  changes:
    - {table: availability, where: {supplier: Spot}, set: {available: 0}}

- name: More opening stock
  changes:
    - {table: stock, where: {item: Precoce}, set: {tonnes: 3500}}
    - {table: stock, where: {item: BA11}, set: {tonnes: 5000}}
    - {table: stock, where: {item: BA14}, set: {tonnes: 19500}}
    - {table: stock, where: {item: BA15}, set: {tonnes: 11500}}

- name: Dear early spot fruit
  changes:
    - {table: fruit_prices, where: {supplier: Spot, fruit: precoce}, scale: {price: 2.5}}

- name: No PA11 demand
  changes:
    - {table: demand, where: {product: PA11}, remove: true}
